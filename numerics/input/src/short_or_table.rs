//! A setting that is either one value or a table, as in `viscosity = 0.035` and `viscosity = { model = "…" }`.

use std::fmt;
use std::marker::PhantomData;

use schemars::JsonSchema;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, Deserialize, Deserializer, IntoDeserializer, MapAccess, Visitor};

/// Unlike an untagged enum of serde's, this reports the fault of the form that the user has written.
#[derive(Debug, Clone, Copy, JsonSchema)]
#[schemars(untagged, description = "")]
pub enum ShortOrTable<Short, Table> {
    Short(Short),
    Table(Table),
}

struct FormVisitor<Short, Table>(PhantomData<(Short, Table)>);

impl<'de, Short: Deserialize<'de>, Table: Deserialize<'de>> Visitor<'de> for FormVisitor<Short, Table> {
    type Value = ShortOrTable<Short, Table>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("one value, or a table with a `model`")
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Self::Value, E> {
        Short::deserialize(value.into_deserializer()).map(ShortOrTable::Short)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Self::Value, E> {
        Short::deserialize(value.into_deserializer()).map(ShortOrTable::Short)
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Self::Value, E> {
        Short::deserialize(value.into_deserializer()).map(ShortOrTable::Short)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
        Table::deserialize(MapAccessDeserializer::new(table)).map(ShortOrTable::Table)
    }
}

impl<'de, Short: Deserialize<'de>, Table: Deserialize<'de>> Deserialize<'de> for ShortOrTable<Short, Table> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(FormVisitor(PhantomData))
    }
}
