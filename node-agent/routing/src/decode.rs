//! Packets as `meshbed decode` shows them. See [`Protocol::decode`](crate::Protocol::decode).

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::net::IpAddr;

/// One message of a packet. A field is `None` if the message lacks it, or it could not be parsed.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// The message type's number on the wire.
    pub message_type: Option<u8>,
    /// The message type's name, if it is known.
    pub name: Option<&'static str>,
    /// The address of the node that created the message.
    pub originator: Option<String>,
    /// The originator's message sequence number.
    pub sequence: Option<u16>,
    /// How many more hops the message may travel.
    pub hop_limit: Option<u8>,
    /// How many hops the message has travelled.
    pub hop_count: Option<u8>,
    /// The fields that are specific to the message type.
    pub body: Fields,
    /// Why the rest of the message could not be parsed.
    pub error: Option<String>,
}

impl Message {
    /// A part of a packet that could not be parsed as a message.
    pub fn unreadable(error: impl ToString) -> Self {
        Self { error: Some(error.to_string()), ..Self::default() }
    }

    /// Appends fields to the body, or records why they could not be parsed.
    #[must_use]
    pub fn with_body(mut self, body: Result<Fields, impl ToString>) -> Self {
        match body {
            Ok(fields) => self.body.0.extend(fields.0),
            Err(error) => self.error = Some(error.to_string()),
        }
        self
    }
}

/// Named values, in the order in which they are shown. [`fields!`](crate::fields) makes them.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Fields(pub Vec<(&'static str, Value)>);

impl Fields {
    /// Appends a field.
    #[must_use]
    pub fn with(mut self, name: &'static str, value: impl Into<Value>) -> Self {
        self.0.push((name, value.into()));
        self
    }
}

/// Makes [`Fields`](crate::decode::Fields), as in `fields! { "hops": 2_u8, "lost": false }`.
#[macro_export]
macro_rules! fields {
    ($($name:literal: $value:expr),* $(,)?) => {
        $crate::decode::Fields::default()$(.with($name, $value))*
    };
}

/// The value of a field. It has the types of JSON, but needs no JSON library in a protocol's crate.
#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    /// No value.
    Null,
    /// True or false.
    Flag(bool),
    /// A whole number.
    Integer(i64),
    /// Any other number.
    Number(f64),
    /// Text, such as an address.
    Text(String),
    /// Several values.
    List(Vec<Value>),
    /// Nested fields.
    Fields(Fields),
}

macro_rules! convert {
    ($variant:ident: $($source:ty),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

convert!(Flag: bool);
convert!(Integer: u8, u16, u32, i8, i16, i32, i64);
convert!(Number: f32, f64);
convert!(Text: String, &str);
convert!(Fields: Fields);

impl From<IpAddr> for Value {
    fn from(address: IpAddr) -> Self {
        Self::Text(address.to_string())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(values: Vec<T>) -> Self {
        Self::list(values)
    }
}

impl Value {
    /// A list of `values`.
    pub fn list(values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        Self::List(values.into_iter().map(Into::into).collect())
    }

    /// Text with two hexadecimal digits for each byte.
    pub fn hexadecimal(bytes: &[u8]) -> Self {
        Self::Text(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
    }
}
