//! The messages that a protocol finds in a datagram, as JSON.

use meshbed_routing::decode::{self, Fields};
use meshbed_routing::{Protocol, WireFormat, fields};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::datagrams::Datagram;

/// One message. A field is `None` if the message lacks it, or it could not be parsed.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Message {
    /// The message type's number on the wire.
    #[serde(rename = "type")]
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
    pub body: Map<String, Value>,
    /// Why the rest of the message could not be parsed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

/// If the protocol has no decoder, the only message holds the datagram's bytes.
pub(crate) fn messages(
    protocol: &dyn Protocol,
    format: &WireFormat,
    datagram: &Datagram<'_>,
) -> impl Iterator<Item = Message> {
    let messages =
        protocol.decode(format, datagram.source, datagram.payload).unwrap_or_else(|| {
            let mut message = decode::Message::default();
            message.body = fields! { "bytes": decode::Value::hexadecimal(datagram.payload) };
            vec![message]
        });
    messages.into_iter().map(|message| Message {
        message_type: message.message_type,
        name: message.name,
        originator: message.originator,
        sequence: message.sequence,
        hop_limit: message.hop_limit,
        hop_count: message.hop_count,
        body: json_object(message.body),
        error: message.error,
    })
}

fn json_object(fields: Fields) -> Map<String, Value> {
    fields.0.into_iter().map(|(name, value)| (name.to_owned(), json_value(value))).collect()
}

fn json_value(value: decode::Value) -> Value {
    match value {
        decode::Value::Null => Value::Null,
        decode::Value::Flag(flag) => flag.into(),
        decode::Value::Integer(number) => number.into(),
        decode::Value::Number(number) => number.into(),
        decode::Value::Text(text) => text.into(),
        decode::Value::List(values) => values.into_iter().map(json_value).collect(),
        decode::Value::Fields(fields) => json_object(fields).into(),
    }
}
