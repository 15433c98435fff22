//! A case as a flat list of its settings, by which two cases are compared. Comments and layout do not count.

use super::Case;
use crate::error::{Error, Result};
use ron::value::RawValue;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::path::Path;

/// Each value's text by its path, such as `sources[0].pulse.duration`.
pub(crate) type Settings = BTreeMap<String, String>;

/// What a resumed run may change, or compares by value.
const FREE: [&str; 4] = ["time.end", "time.step", "time.courant", "output.checkpoint"];
const PARAMETERS: &str = "parameters.";

impl Case {
    /// All that decides the results, but for the end and the step. A file counts by its name and content.
    pub(crate) fn settings(&self) -> Result<Settings> {
        let mut all = Settings::new();
        flatten("", self.text(), &mut all);
        all.retain(|path, _| !FREE.iter().any(|free| path.starts_with(free)));
        let (mut unused, mut settings): (Settings, Settings) =
            all.into_iter().partition(|(path, _)| path.starts_with(PARAMETERS));

        for file in self.files() {
            let (quoted, fingerprint) = (format!("{:?}", file.to_string_lossy()), fingerprint(file)?);
            let mut mentions = settings.values_mut().filter(|value| *value == unquoted(&quoted)).peekable();
            if mentions.peek().is_some() {
                mentions.for_each(|value| value.clone_from(&fingerprint));
            } else {
                *settings.entry("the data of the images".into()).or_default() += &fingerprint;
            }
        }
        // A parameter counts only where a setting uses it, so one that just gives `end` may change.
        let mut formulas: Vec<String> = settings.values().cloned().collect();
        while let Some(formula) = formulas.pop() {
            for word in formula.split(|c: char| !c.is_alphanumeric() && c != '_') {
                if let Some((path, value)) = unused.remove_entry(&format!("{PARAMETERS}{word}")) {
                    formulas.push(value.clone());
                    settings.insert(path, value);
                }
            }
        }
        Ok(settings)
    }
}

fn fingerprint(path: &Path) -> Result<String> {
    let sum = || {
        let (mut file, mut hasher, mut len) = (BufReader::new(std::fs::File::open(path)?), crc32fast::Hasher::new(), 0);
        while let bytes @ [_, ..] = file.fill_buf()? {
            hasher.update(bytes);
            let read = bytes.len();
            file.consume(read);
            len += read;
        }
        Ok((len, hasher.finalize()))
    };
    let (len, sum) = sum().map_err(|cause: std::io::Error| {
        Error::input(format!("cannot read {}: {cause}", path.display()), "check the path and the permissions")
    })?;
    Ok(format!("{} ({len} bytes, CRC-32 {sum:08x})", path.file_name().unwrap_or_default().display()))
}

/// `2` and `"2"` are the same value.
fn unquoted(text: &str) -> &str {
    text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text)
}

fn flatten(path: &str, text: &str, settings: &mut Settings) {
    let (kind, rest) = text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(0));
    let Ok(Children(children)) = ron::from_str(rest) else {
        settings.insert(path.into(), unquoted(text).into());
        return;
    };
    if !kind.is_empty() {
        settings.insert(path.into(), kind.into());
    } else if rest.starts_with('[') && children.is_empty() && (path.starts_with("regions[") || path.ends_with("fields"))
    {
        // Here an absent list is inherited or has a default, so an empty one differs from it.
        settings.insert(path.into(), "[]".into());
    } else if rest.starts_with('{') && path.starts_with("output") {
        // The order of the names is that of the columns.
        settings.insert(path.into(), children.iter().map(|(key, _)| &key[1..]).collect::<Vec<_>>().join(", "));
    }
    for (key, value) in children {
        flatten(format!("{path}{key}").trim_start_matches('.'), value.trim().get_ron(), settings);
    }
}

/// The parts of any struct, map or list, each with what it adds to the path.
struct Children<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Children<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Children<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a struct, a map or a list")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry::<ron::Value, _>()? {
            self.0.push((format!(".{}", key.into_rust::<String>().map_err(serde::de::Error::custom)?), value));
        }
        Ok(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> std::result::Result<Self, A::Error> {
        while let Some(value) = list.next_element()? {
            self.0.push((format!("[{}]", self.0.len()), value));
        }
        Ok(self)
    }
}
