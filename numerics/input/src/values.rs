//! The types of settings that check themselves as they are read, so that an error points at the value.

use std::borrow::Cow;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Serialize;
use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};

/// A number that is neither infinite nor NaN.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub struct Finite(pub f64);

/// A finite number above zero.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Positive(pub f64);

/// The text of an expression. A file may also give it as a number.
#[derive(Debug, Clone, PartialEq)]
pub struct Formula(pub String);

/// One name or a list of them. A mesh group's number counts as a name.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Names(pub Vec<String>);

/// Gives a type its JSON schema, whose title is what the reference of keys calls the type.
macro_rules! schema {
    ($type:ident, $schema:tt) => {
        impl JsonSchema for $type {
            fn schema_name() -> Cow<'static, str> {
                stringify!($type).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!($schema)
            }
        }
    };
}

schema!(Finite, { "title": "number", "type": "number" });
schema!(Positive, { "title": "positive number", "type": "number", "exclusiveMinimum": 0 });
schema!(Formula, { "title": "expression", "type": ["number", "string"] });
schema!(Names, {
    "title": "name or names",
    "type": ["string", "integer", "array"],
    "items": { "type": ["string", "integer"] },
    "minItems": 1,
});

/// Accepts an integer or a finite floating-point number.
struct NumberVisitor;

impl Visitor<'_> for NumberVisitor {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number")
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<f64, E> {
        if value.is_finite() { Ok(value) } else { Err(E::custom(format!("expected a finite number, found {value}"))) }
    }
}

impl<'de> Deserialize<'de> for Finite {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(NumberVisitor).map(Self)
    }
}

impl<'de> Deserialize<'de> for Positive {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        match input.deserialize_any(NumberVisitor)? {
            value if value > 0.0 => Ok(Self(value)),
            value => Err(de::Error::custom(format!("expected a positive number, found {value}"))),
        }
    }
}

impl<'de> Deserialize<'de> for Formula {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct FormulaVisitor;
        impl Visitor<'_> for FormulaVisitor {
            type Value = String;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a number, or an expression in quotes")
            }

            fn visit_i64<E: de::Error>(self, value: i64) -> Result<String, E> {
                Ok(value.to_string())
            }

            fn visit_f64<E: de::Error>(self, value: f64) -> Result<String, E> {
                NumberVisitor.visit_f64(value).map(|value| format!("{value:?}"))
            }

            fn visit_str<E: de::Error>(self, value: &str) -> Result<String, E> {
                Ok(value.to_owned())
            }
        }
        input.deserialize_any(FormulaVisitor).map(Self)
    }
}

impl<'de> Deserialize<'de> for Names {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct NamesVisitor;
        impl<'de> Visitor<'de> for NamesVisitor {
            type Value = Vec<String>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a name in quotes, a group number, or a list of them")
            }

            fn visit_i64<E: de::Error>(self, value: i64) -> Result<Vec<String>, E> {
                Ok(vec![value.to_string()])
            }

            fn visit_str<E: de::Error>(self, value: &str) -> Result<Vec<String>, E> {
                Ok(vec![value.to_owned()])
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Vec<String>, A::Error> {
                let mut all = Vec::new();
                while let Some(Names(names)) = items.next_element()? {
                    all.extend(names);
                }
                if all.is_empty() { Err(de::Error::custom("expected at least one name")) } else { Ok(all) }
            }
        }
        input.deserialize_any(NamesVisitor).map(Self)
    }
}
