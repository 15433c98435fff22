//! The `field: value` lines at the head of a NRRD file.

use crate::image::data::header_text;
use crate::reading::flaw::{Flaw, Parsed};
use crate::reading::stream::Stream;
use crate::reading::text;
use std::collections::HashMap;
use std::str::FromStr;

/// Every field of the format, without its spaces. Any other may be a slip for one that places the image.
const FIELDS: &str = "dimension type blocksize encoding endian content min max oldmin oldmax datafile lineskip \
    byteskip number sampleunits sizes spacings thicknesses axismins axismaxs centers labels units kinds space \
    spacedimension spaceunits spaceorigin spacedirections measurementframe";

pub(super) struct Header {
    fields: HashMap<String, String>,
    /// The `key:=value` lines, which are the writer's own.
    pub notes: HashMap<String, String>,
}

pub(super) fn missing(field: &str) -> Flaw {
    format!("its header is truncated or lacks `{field}`").into()
}

impl Header {
    /// Reads up to the empty line that ends it.
    pub fn read(stream: &mut Stream) -> Parsed<Self> {
        let text = header_text(stream, |line| line.trim_ascii().is_empty())?;
        let text = text.ok_or("its header is damaged, or no empty line ends it")?;
        let (mut fields, mut notes) = (HashMap::new(), HashMap::new());
        for line in text.lines().skip(1).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let (name, value) =
                line.split_once(':').ok_or_else(|| format!("its header is truncated or damaged at `{line:.60}`"))?;
            let field = name.to_lowercase().replace(' ', "").replace("centerings", "centers");
            if let Some((key, note)) = line.split_once(":=").filter(|(key, _)| !key.contains(": ")) {
                notes.insert(key.to_owned(), note.trim().to_owned());
            } else if !FIELDS.split(' ').any(|known| known == field) {
                return Err(format!("its header has the unknown field `{name:.60}`").into());
            } else if fields.insert(field, value.trim().to_owned()).is_some() {
                return Err(format!("its header gives `{name}` twice").into());
            } else if fields.get("datafile").is_some_and(|name| name.starts_with("LIST")) {
                break;
            }
        }
        Ok(Self { fields, notes })
    }

    pub fn get(&self, field: &str) -> Option<&str> {
        self.fields.get(&field.replace(' ', "")).map(String::as_str)
    }

    pub fn required(&self, field: &str) -> Parsed<&str> {
        self.get(field).ok_or_else(|| missing(field))
    }

    pub fn number<T: FromStr>(&self, field: &str) -> Parsed<Option<T>> {
        self.get(field).map(|text| text.parse().map_err(|_| self.invalid(field))).transpose()
    }

    /// Numbers or words, with spaces between them.
    pub fn list<T: FromStr>(&self, field: &str) -> Parsed<Option<Vec<T>>> {
        let parse = |word: &str| word.trim_matches('"').parse().map_err(|_| self.invalid(field));
        self.get(field).map(|text| text.split_whitespace().map(parse).collect()).transpose()
    }

    /// Vectors such as `(1, 0, 0)`, or `none`. A fourth component is a time, and is dropped.
    pub fn vectors(&self, field: &str) -> Parsed<Option<Vec<Option<[f64; 3]>>>> {
        let Some(mut rest) = self.get(field) else { return Ok(None) };
        let mut vectors = Vec::new();
        while !rest.is_empty() {
            if let Some(after) = rest.strip_prefix("none") {
                vectors.push(None);
                rest = after.trim_start();
                continue;
            }
            let (inside, after) =
                rest.strip_prefix('(').and_then(|rest| rest.split_once(')')).ok_or_else(|| self.invalid(field))?;
            let numbers: Option<Vec<_>> = inside.split(',').map(text::number).collect();
            let numbers = numbers.filter(|numbers| numbers.len() <= 4).ok_or_else(|| self.invalid(field))?;
            vectors.push(Some([0, 1, 2].map(|a| numbers.get(a).copied().unwrap_or(0.0))));
            rest = after.trim_start();
        }
        Ok(Some(vectors))
    }

    pub fn invalid(&self, field: &str) -> Flaw {
        format!("its header's `{field}: {:.100}` is not valid", self.get(field).unwrap_or_default()).into()
    }
}
