//! Lets serde read a tree into a settings type. Error recovery calls it, once for each fault.
//!
//! A fault gains a step of its path from each table and list that it passes on its way up to the root.

use std::collections::btree_map;

use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Unexpected, Visitor};

use crate::fault::{Fault, FaultKind};
use crate::tree::{Entry, Node, Table, Value};

impl Node {
    /// Reads the value. If its type is wrong, the fault says `wanted` where serde would name a Rust type.
    fn deserialize_as<'de, V: Visitor<'de>>(&'de self, wanted: &str, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_any(visitor).map_err(|mut fault| {
            if let FaultKind::WrongType { expected, .. } = &mut fault.kind
                && fault.path.is_empty()
            {
                *expected = wanted.to_owned();
            }
            fault
        })
    }

    /// Reads a count, whose type holds at most `largest`.
    fn deserialize_count<'de, V: Visitor<'de>>(&'de self, largest: u64, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_as("a whole number", visitor).map_err(|mut fault| {
            if let FaultKind::WrongValue { expected, .. } = &mut fault.kind {
                *expected = format!("a positive whole number of at most {largest}");
            }
            fault
        })
    }
}

/// Defines methods of `Deserializer` that differ only in how a fault names the wanted type.
macro_rules! wanted_types {
    ($($($method:ident)+ => $wanted:literal,)+) => {$($(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            self.deserialize_as($wanted, visitor)
        }
    )+)+};
}

impl<'de> Deserializer<'de> for &'de Node {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match &self.value {
            Value::Boolean(flag) => visitor.visit_bool(*flag),
            Value::Integer(number) => visitor.visit_i64(*number),
            Value::Float(number) => visitor.visit_f64(*number),
            Value::String(text) => visitor.visit_borrowed_str(text),
            Value::Datetime => Err(Fault::invalid_type(Unexpected::Other("a date or a time of day"), &visitor)),
            Value::List(items) => visitor.visit_seq(ListReader { items, next_index: 0 }),
            Value::Table(table) => visitor.visit_map(TableReader::new(table)),
        }
    }

    wanted_types! {
        deserialize_bool => "`true` or `false`",
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 => "a whole number",
        deserialize_u8 deserialize_u16 => "a whole number",
        deserialize_f32 deserialize_f64 => "a number",
        deserialize_str deserialize_string deserialize_identifier => "text in quotes",
        deserialize_seq => "a list in square brackets",
    }

    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_count(u32::MAX.into(), visitor)
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_count(i64::MAX.unsigned_abs(), visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.value {
            Value::Table(_) => self.deserialize_any(visitor),
            _ => self.deserialize_as("a table", visitor),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.deserialize_map(visitor)
    }

    /// An enum is a word, or a table whose only key names the variant.
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match &self.value {
            Value::String(word) => visitor.visit_enum(StrDeserializer::new(word)),
            Value::Table(table) if table.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(TableReader::new(table)))
            }
            _ => self.deserialize_as(&format!("one of \"{}\"", variants.join("\", \"")), visitor),
        }
    }

    /// TOML has no null, so a value that is present is always `Some`.
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _name: &'static str, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! { char bytes byte_buf unit unit_struct tuple tuple_struct }
}

/// Hands the items of a list to serde.
struct ListReader<'de> {
    items: &'de [Node],
    next_index: usize,
}

impl<'de> SeqAccess<'de> for ListReader<'de> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Fault> {
        let index = self.next_index;
        let Some(item) = self.items.get(index) else { return Ok(None) };
        self.next_index += 1;
        seed.deserialize(item).map(Some).map_err(|fault| fault.below(index))
    }
}

/// Hands the keys and values of a table to serde.
struct TableReader<'de> {
    entries: btree_map::Iter<'de, String, Entry>,
    /// The entry whose key has been read, and whose value comes next.
    current: Option<(&'de String, &'de Entry)>,
}

impl<'de> TableReader<'de> {
    fn new(table: &'de Table) -> Self {
        Self { entries: table.iter(), current: None }
    }
}

impl<'de> MapAccess<'de> for TableReader<'de> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Fault> {
        self.current = self.entries.next();
        let Some((key, _)) = self.current else { return Ok(None) };
        seed.deserialize(StrDeserializer::new(key)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        let (key, entry) = self.current.take().ok_or_else(|| Fault::custom("a value was read before its key"))?;
        seed.deserialize(&entry.node).map_err(|fault| fault.below(key))
    }
}
