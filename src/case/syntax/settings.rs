//! Any RON text as a flat list of its values. Comments and layout do not count.

use ron::value::RawValue;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use std::collections::BTreeMap;

/// Each value's text by its path, such as `sources[0].pulse.duration`.
pub type Settings = BTreeMap<String, String>;

/// `2` and `"2"` are the same value.
pub fn unquoted(text: &str) -> &str {
    text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text)
}

/// Adds the values of `text`, which stands at `path`, to `settings`.
pub fn flatten(path: &str, text: &str, settings: &mut Settings) {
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
pub struct Children<'a>(pub Vec<(String, &'a RawValue)>);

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
