//! JSON values that keep their location in the file, for error messages.

use std::borrow::Cow;

use meshbed_input::InputError;
use serde::de::{IgnoredAny, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::limits::MAX_LINKS;
use crate::source::{Field, Source, quoted};

/// A JSON array. It stores at most one item more than the largest limit, so that the caller can
/// report that item while memory stays bounded.
#[derive(Debug, Default)]
pub(super) struct List<'a>(pub Vec<&'a RawValue>);

impl<'de: 'a, 'a> Deserialize<'de> for List<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de: 'a, 'a> Visitor<'de> for List<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Self, A::Error> {
        while self.0.len() <= MAX_LINKS {
            let Some(item) = items.next_element()? else { return Ok(self) };
            self.0.push(item);
        }
        while items.next_element::<IgnoredAny>()?.is_some() {}
        Ok(self)
    }
}

/// Parses `json`, a slice of the file, as an object. `what` names the object in errors.
///
/// Raw and unknown values are skipped without recursion, so deep nesting cannot overflow the stack.
pub(super) fn object<'a, T: Deserialize<'a>>(
    source: Source<'_>,
    json: &'a str,
    what: &str,
) -> Result<T, InputError> {
    if !json.trim_start().starts_with('{') {
        let message = format!("{what} is not a JSON object");
        let remedy = r#"write a graph like {"links": [{"source": "a", "target": "b"}]}"#;
        return Err(source.error_at(json.trim(), message, remedy));
    }
    serde_json::from_str(json).map_err(|error| {
        let lines_before = json.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = source.offset_of(json).unwrap_or(0)
            + lines_before.map(str::len).sum::<usize>()
            + error.column().saturating_sub(1);
        // serde_json appends a position relative to `json`, which would contradict the position in
        // the file.
        let report = error.to_string();
        let position = format!(" at line {} column {}", error.line(), error.column());
        let problem = report.strip_suffix(&position).unwrap_or(&report);
        source.error_at(
            source.slice(offset, offset + 1),
            format!("cannot read {what}: {problem}"),
            "correct the JSON here",
        )
    })
}

/// The content of a string, or any other value as it is written.
pub(super) fn text(value: &RawValue) -> Cow<'_, str> {
    serde_json::from_str::<String>(value.get()).map_or(value.get().into(), Cow::Owned)
}

/// A node's id. `7` and `"7"` are the same node.
pub(super) fn id(source: Source<'_>, value: &RawValue) -> Result<String, InputError> {
    let place = value.get();
    let whole_number = place.strip_suffix(".0").unwrap_or(place);
    if whole_number.parse::<i128>().is_ok() {
        return Ok(whole_number.to_owned());
    }
    match serde_json::from_str::<String>(place) {
        Ok(value) => Ok(source.id(Field { value: &value, place })?.to_owned()),
        Err(_) => Err(source.error_at(
            place,
            format!("{} is not a node id", quoted(place)),
            "write a string or a whole number",
        )),
    }
}
