//! Reads a document's tree into a serde type.
//!
//! The `toml` crate's deserializer flattens every error to text. This one keeps unknown keys and
//! unknown enum variants as typed errors, so that the remedy can suggest the name that was meant.

use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{
    self, DeserializeOwned, DeserializeSeed, Deserializer, Error as _, IntoDeserializer, MapAccess,
    SeqAccess, Unexpected, Visitor,
};

use super::{Entry, Item, Origin, Value};
use crate::{InputError, InputErrorKind, suggest};

impl Item {
    /// Reads the value as a `T`. An error points at the innermost key or value that caused it.
    ///
    /// For an unknown key or variant, the error suggests the known ones. Otherwise it has `remedy`.
    pub fn deserialize<T: DeserializeOwned>(&self, remedy: &str) -> Result<T, InputError> {
        T::deserialize(ItemDeserializer(self)).map_err(|error| {
            let origin = error.origin.as_ref().unwrap_or(&self.origin);
            match &error.cause {
                Cause::UnknownKey { key, known } => {
                    origin.unknown_key(key, suggest(key, known.iter().copied()))
                }
                Cause::UnknownVariant { variant, known } => {
                    origin.error(error.to_string(), suggest(variant, known.iter().copied()))
                }
                Cause::MissingKey(_) => {
                    origin.error(error.to_string(), remedy).with_kind(InputErrorKind::MissingKey)
                }
                Cause::Other(message) => origin.error(message, remedy),
            }
        })
    }
}

#[derive(Debug)]
struct Error {
    cause: Cause,
    /// `None` until the error has been placed at a key or a value.
    origin: Option<Origin>,
}

#[derive(Debug)]
enum Cause {
    UnknownKey { key: String, known: &'static [&'static str] },
    UnknownVariant { variant: String, known: &'static [&'static str] },
    MissingKey(&'static str),
    Other(String),
}

impl Error {
    fn new(cause: Cause) -> Self {
        Self { cause, origin: None }
    }

    /// Places the error at `origin`, unless a value further in has already placed it.
    fn or_at(mut self, origin: &Origin) -> Self {
        self.origin.get_or_insert_with(|| origin.clone());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cause {
            Cause::UnknownKey { key, .. } => write!(formatter, "unknown key `{key}`"),
            Cause::UnknownVariant { variant, .. } => {
                write!(formatter, "unknown variant `{variant}`")
            }
            Cause::MissingKey(key) => write!(formatter, "missing field `{key}`"),
            Cause::Other(message) => formatter.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

impl de::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(Cause::Other(message.to_string()))
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        Self::new(Cause::UnknownKey { key: key.to_owned(), known })
    }

    fn unknown_variant(variant: &str, known: &'static [&'static str]) -> Self {
        Self::new(Cause::UnknownVariant { variant: variant.to_owned(), known })
    }

    fn missing_field(key: &'static str) -> Self {
        Self::new(Cause::MissingKey(key))
    }
}

struct ItemDeserializer<'a>(&'a Item);

impl<'de> Deserializer<'de> for ItemDeserializer<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match &self.0.value {
            Value::Text(text) => visitor.visit_str(text),
            Value::Integer(integer) => visitor.visit_i64(*integer),
            Value::Float(float) => visitor.visit_f64(*float),
            Value::Boolean(boolean) => visitor.visit_bool(*boolean),
            Value::Datetime(_) => {
                Err(Error::invalid_type(Unexpected::Other("date or time"), &visitor))
            }
            Value::List(items) => visitor.visit_seq(Elements(items.iter())),
            Value::Table(table) => visitor.visit_map(Entries(&table.entries)),
        }
    }

    /// TOML has no null, so a value that is present is always `Some`.
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(self)
    }

    /// An empty table or list is the content of a variant without data: `mode = { mesh = {} }`.
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match &self.0.value {
            Value::Table(table) if table.entries.is_empty() => visitor.visit_unit(),
            Value::List(items) if items.is_empty() => visitor.visit_unit(),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        match &self.0.value {
            Value::Text(variant) => visitor.visit_enum(variant.as_str().into_deserializer()),
            Value::Table(table) if table.entries.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(Entries(&table.entries)))
            }
            _ => Err(Error::custom("this must be a name in quotes")),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        unit_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

/// Deserializes `item`, and places any error there. The deserializer itself cannot do that, because
/// a `try_from` or `deserialize_with` check fails only after the deserializer has returned.
fn deserialize_item<'de, S: DeserializeSeed<'de>>(seed: S, item: &Item) -> Result<S::Value, Error> {
    seed.deserialize(ItemDeserializer(item)).map_err(|error| error.or_at(&item.origin))
}

/// The elements of a list that have not been read yet.
struct Elements<'a>(std::slice::Iter<'a, Item>);

impl<'de> SeqAccess<'de> for Elements<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.0.next().map(|item| deserialize_item(seed, item)).transpose()
    }
}

/// The entries of a table whose values have not been read yet.
struct Entries<'a>(&'a [Entry]);

impl<'de> MapAccess<'de> for Entries<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let Some(Entry { key, key_origin, .. }) = self.0.first() else { return Ok(None) };
        let key = seed.deserialize(key.as_str().into_deserializer());
        key.map(Some).map_err(|error: Error| error.or_at(key_origin))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        let entry = self.0.split_off_first().ok_or_else(|| Error::custom("a key is missing"))?;
        deserialize_item(seed, &entry.item)
    }
}
