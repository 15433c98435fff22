//! Derives `schema.json`, the keys and kinds of a case as a JSON Schema. Only the tests compile this, and `schemars`.

use super::case::Case;
use super::material::Inheritable;
use super::pulses::KeyedTable;
use crate::syntax::{Document, Entries, Node, Untyped};
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::Value as Json;
use std::borrow::Cow;
use std::path::Path;

/// Gives a wrapper its schema, in terms of `$inner`, the schema of what it holds.
macro_rules! wrapper {
    ($name:ident, $inner:ident => $schema:expr) => {
        impl<T: JsonSchema> JsonSchema for $name<T> {
            fn schema_name() -> Cow<'static, str> {
                format!("{}<{}>", stringify!($name), T::schema_name()).into()
            }

            fn inline_schema() -> bool {
                true
            }

            fn json_schema(generator: &mut SchemaGenerator) -> Schema {
                let $inner = generator.subschema_for::<T>();
                $schema
            }
        }
    };
}

wrapper!(Node, inner => inner);
wrapper!(Entries, inner => json_schema!({"type": "object", "additionalProperties": inner}));
wrapper!(Inheritable, inner => json_schema!({"anyOf": [inner, {"type": "null"}], "removable": true}));

impl JsonSchema for Untyped {
    fn schema_name() -> Cow<'static, str> {
        "Value".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": ["number", "string"]})
    }
}

/// Every type's schema, by its name.
fn definitions(settings: SchemaSettings) -> Json {
    let mut generator = settings.into_generator();
    generator.subschema_for::<Case>();
    generator.subschema_for::<KeyedTable>();
    generator.take_definitions(true).into()
}

/// Adds each struct's `order` of keys, which Python's positional arguments follow and JSON's objects lose. The schema
/// of what would be `written` has it, since there every key is required.
fn add_order(schema: &mut Json, written: &Json) {
    match schema {
        Json::Array(entries) => entries.iter_mut().enumerate().for_each(|(n, entry)| add_order(entry, &written[n])),
        Json::Object(entries) => {
            entries.iter_mut().for_each(|(key, entry)| add_order(entry, &written[key]));
            if entries.contains_key("properties") {
                entries.insert("order".into(), written["required"].clone());
            }
        }
        _ => {}
    }
}

#[test]
fn the_stored_schema_is_current() {
    let mut types = definitions(SchemaSettings::default());
    add_order(&mut types, &definitions(SchemaSettings::default().for_serialize()));
    let lines = Vec::from_iter(types.as_object().unwrap().iter().map(|(name, schema)| format!("{name:?}: {schema}")));
    let text = format!("{{\"$ref\": \"#/$defs/Case\", \"$defs\": {{\n{}\n}}}}\n", lines.join(",\n"));
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("schema/schema.json");
    if std::env::var_os("ELASTOFFT_WRITE_SCHEMA").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == text, "run: python src/python/hints.py");
}

#[test]
fn every_kind_may_be_in_any_letter_case() {
    let mut kinds = Vec::new();
    for schema in definitions(SchemaSettings::default()).as_object().unwrap().values() {
        let variants = schema["oneOf"].as_array().into_iter().flatten();
        let lists = variants.clone().map(|variant| &variant["required"]).chain([&schema["enum"]]);
        let listed = lists.chain(variants.clone().map(|variant| &variant["enum"])).filter_map(Json::as_array).flatten();
        let names = listed.chain(variants.map(|variant| &variant["const"]));
        kinds.extend(names.filter_map(Json::as_str).map(String::from));
    }
    let kinds = kinds.join(" ");
    assert!(["Slip", "Sphere", "Nearest", "Curl"].iter().all(|kind| kinds.contains(kind)), "{kinds}");
    assert_eq!(*Document::new(Path::new(""), &kinds.to_lowercase()).text, kinds, "add it to `KINDS`");
}
