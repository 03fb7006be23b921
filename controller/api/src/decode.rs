//! Decoding a capture.

use meshbed_decode::Decoded;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::IntoParams;

/// Stands for a field that the message does not have.
const UNKNOWN: &str = "-";

/// How to decode a capture.
#[derive(Debug, Default, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DecodeRequest {
    /// The file's name in error messages.
    pub file_name: Option<String>,
    /// Return each message as `{"text": ...}`, with the line that `meshbed decode` prints.
    pub text: Option<bool>,
    /// After the messages, return `{"warning": ...}` for each kind of packet that was skipped or is
    /// in doubt.
    pub warnings: Option<bool>,
}

/// A decoded message as one line of text, as `meshbed decode` prints it.
pub fn message_line(decoded: &Decoded) -> String {
    let Decoded { packet, source, protocol, message, .. } = decoded;
    let known =
        |number: Option<u16>| number.map_or(UNKNOWN.to_owned(), |number| number.to_string());
    let fields = message.body.iter().map(|(name, value)| format!(" {name}={}", compact(value)));
    format!(
        "{packet} {source} {protocol} {}({}) from {} #{} hops={}{}{}",
        message.name.unwrap_or("unknown"),
        known(message.message_type.map(Into::into)),
        message.originator.as_deref().unwrap_or(UNKNOWN),
        known(message.sequence),
        known(message.hop_count.map(Into::into)),
        fields.collect::<String>(),
        message.error.as_ref().map(|error| format!(" MALFORMED: {error}")).unwrap_or_default(),
    )
}

/// Formats JSON without quotes. A TLV that has a name is shortened to `name=value`.
fn compact(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(compact).collect::<Vec<_>>().join(", "))
        }
        Value::Object(fields) => match (
            fields.get("name").and_then(Value::as_str),
            fields.get("value").or(fields.get("bytes")),
        ) {
            (Some(name), Some(value)) => format!("{name}={}", compact(value)),
            _ => {
                let given = fields.iter().filter(|(_, value)| !value.is_null());
                format!(
                    "({})",
                    given
                        .map(|(name, value)| format!("{name}={}", compact(value)))
                        .collect::<Vec<_>>()
                        .join(" ")
                )
            }
        },
        other => other.to_string(),
    }
}
