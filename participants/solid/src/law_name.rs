//! A material law that is given by its name alone, as in `material = "linear"`.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema, schema_for};
use serde::de::value::MapDeserializer;
use serde::{Deserialize, Deserializer};

use crate::laws::Law;

/// The name stands for the table `{ model = NAME }`.
#[derive(Debug, Clone, Copy)]
pub struct LawName(pub Law);

impl<'de> Deserialize<'de> for LawName {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let name = String::deserialize(input)?;
        Law::deserialize(MapDeserializer::new(std::iter::once(("model", name)))).map(Self)
    }
}

impl JsonSchema for LawName {
    fn schema_name() -> Cow<'static, str> {
        "LawName".into()
    }

    /// Lists the laws that need no key but `model`.
    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let schema = schema_for!(Law).to_value();
        let tables = schema["oneOf"].as_array().into_iter().flatten();
        let without_constants = tables.filter(|table| table["required"].as_array().is_some_and(|keys| keys.len() == 1));
        let names: Vec<_> = without_constants.map(|table| &table["properties"]["model"]["const"]).collect();
        json_schema!({ "type": "string", "enum": names })
    }
}
