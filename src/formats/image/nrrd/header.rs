//! The `field: value` lines at the head of a NRRD file.

use crate::formats::binary::Parsed;
use crate::formats::text;
use std::collections::HashMap;
use std::str::FromStr;

/// Every field of the format, without its spaces. Any other may be a slip for one that places the image.
const FIELDS: &str = "dimension type blocksize encoding endian content min max oldmin oldmax datafile lineskip \
    byteskip number sampleunits sizes spacings thicknesses axismins axismaxs centers labels units kinds space \
    spacedimension spaceunits spaceorigin spacedirections measurementframe";

pub(super) struct Header(HashMap<String, String>);

pub(super) fn missing(field: &str) -> String {
    format!("its header is truncated or lacks `{field}`")
}

impl Header {
    /// The header, and the bytes after the empty line that ends it.
    pub fn split(bytes: &[u8]) -> Parsed<(Self, &[u8])> {
        let mut end = 0;
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            end += line.len();
            if line.trim_ascii().is_empty() {
                break;
            }
        }
        let text = text::decode(&bytes[..end]).map_err(|_| "its header is damaged, or no empty line ends it")?;
        let mut fields = HashMap::new();
        for line in text.lines().skip(1).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let (name, value) =
                line.split_once(':').ok_or_else(|| format!("its header is truncated or damaged at `{line:.60}`"))?;
            let field = name.to_lowercase().replace(' ', "").replace("centerings", "centers");
            if line.find(":=").is_some_and(|at| line.find(": ").is_none_or(|colon| at < colon)) {
                continue;
            } else if !FIELDS.split(' ').any(|known| known == field) {
                return Err(format!("its header has the unknown field `{name:.60}`"));
            } else if fields.insert(field, value.trim().to_owned()).is_some() {
                return Err(format!("its header gives `{name}` twice"));
            } else if fields.get("datafile").is_some_and(|name| name.starts_with("LIST")) {
                break;
            }
        }
        Ok((Self(fields), &bytes[end..]))
    }

    pub fn get(&self, field: &str) -> Option<&str> {
        self.0.get(&field.replace(' ', "")).map(String::as_str)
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

    /// Vectors such as `(1, 0, 0)`, of up to three components, or `none`.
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
            let numbers = numbers.filter(|numbers| numbers.len() <= 3).ok_or_else(|| self.invalid(field))?;
            vectors.push(Some([0, 1, 2].map(|a| numbers.get(a).copied().unwrap_or(0.0))));
            rest = after.trim_start();
        }
        Ok(Some(vectors))
    }

    pub fn invalid(&self, field: &str) -> String {
        format!("its header's `{field}: {:.100}` is not valid", self.get(field).unwrap_or_default())
    }
}
