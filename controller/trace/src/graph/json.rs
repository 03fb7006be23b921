//! JSON values that keep their location in the file, for error messages.

use std::borrow::Cow;
use std::fmt;

use meshbed_input::InputError;
use serde::de::{self, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::limits::{MAX_LINKS, MAX_NODES};
use crate::source::{Field, Source, parse_number, quoted};

/// The maximum number of members of a graph, a node or a link. It bounds their memory.
const MAX_MEMBERS: usize = 10_000;

/// A JSON object. Names are compared in any case, and a member that is `null` counts as absent.
///
/// The values stay unparsed, and are skipped without recursion, so deep nesting cannot overflow the
/// stack.
#[derive(Debug, Clone)]
pub(super) struct Object<'a> {
    pub source: Source<'a>,
    /// The object's text, from brace to brace.
    pub place: &'a str,
    members: Vec<(&'a str, &'a RawValue)>,
}

impl<'a> Object<'a> {
    /// Parses `json`, a slice of the file. `what` names the object in errors.
    pub fn parse(source: Source<'a>, json: &'a str, what: &str) -> Result<Self, InputError> {
        let place = json.trim();
        if !place.starts_with('{') {
            let message = format!("{what} is not a JSON object");
            let remedy = r#"write a graph like {"links": [{"source": "a", "target": "b"}]}"#;
            return Err(source.error_at(place, message, remedy));
        }
        let Members(members) = parse(source, place, what)?;
        Ok(Self { source, place, members })
    }

    /// The member called `name`. One that is spelt exactly so takes precedence.
    pub fn get(&self, name: &str) -> Result<Option<&'a RawValue>, InputError> {
        let mut exact = self.members.iter().filter(|(key, _)| *key == name);
        match (exact.next(), exact.next()) {
            (Some((_, value)), None) => Ok(Some(value)),
            (_, Some((key, _))) => {
                Err(self.source.error_at(key, format!("`{name}` is given twice"), "remove one"))
            }
            (None, None) => Ok(self.find(name)),
        }
    }

    /// The member with the first of `names` that the object has.
    pub fn get_any(&self, names: &[&str]) -> Result<Option<&'a RawValue>, InputError> {
        names.iter().find_map(|name| self.get(name).transpose()).transpose()
    }

    /// The member called `name`, or an error at the closing brace. `what` names the object.
    pub fn require(&self, name: &str, what: &str) -> Result<&'a RawValue, InputError> {
        self.get(name)?.ok_or_else(|| {
            let brace = &self.place[self.place.len() - 1..];
            let remedy = format!("add `{name}`, or rename the member that holds it");
            self.source.error_at(brace, format!("this {what} has no `{name}`"), remedy)
        })
    }

    fn find(&self, name: &str) -> Option<&'a RawValue> {
        self.members.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| *value)
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// Whether the member called `name` is one of `values`, in any case and with or without quotes.
    pub fn is(&self, name: &str, values: &[&str]) -> bool {
        self.find(name).map(text).is_some_and(|found| {
            values.iter().any(|value| found.trim().eq_ignore_ascii_case(value))
        })
    }

    pub fn has_type(&self, kind: &str) -> bool {
        self.is("type", &[kind])
    }

    /// The member called `name`, if it is a number or a string that holds one.
    pub fn number(&self, name: &str) -> Option<f64> {
        parse_number(text(self.find(name)?).trim())
    }

    /// The member called `name`, if it is an object.
    pub fn object(&self, name: &str) -> Result<Option<Self>, InputError> {
        let member = self.get(name)?.filter(|value| is_object(value));
        member.map(|value| Self::parse(self.source, value.get(), &format!("`{name}`"))).transpose()
    }

    /// The items of the member called `name`, which must be a list.
    pub fn list(&self, name: &str) -> Result<Option<Vec<&'a RawValue>>, InputError> {
        let Some(value) = self.get(name)? else { return Ok(None) };
        let Some(items) = items(value) else {
            let message = format!("`{name}` is not a list");
            return Err(self.source.error_at(value.get(), message, "write it as [{...}, {...}]"));
        };
        let limit = if name == "nodes" { MAX_NODES } else { MAX_LINKS };
        let Some(excess) = items.get(limit) else { return Ok(Some(items)) };
        Err(self.source.error_at(
            excess.get(),
            format!("a graph can have at most {limit} {name}"),
            "cut it down to the nodes that you need",
        ))
    }

    /// The first item of the member called `name`, if that is a list that starts with an object.
    pub fn first_item(&self, name: &str) -> Option<Self> {
        let inside = self.find(name)?.get().strip_prefix('[')?;
        let first = <&RawValue>::deserialize(&mut serde_json::Deserializer::from_str(inside));
        let first = first.ok().filter(|first| is_object(first))?;
        Self::parse(self.source, first.get(), "an item").ok()
    }
}

#[derive(Default)]
struct Members<'a>(Vec<(&'a str, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = members.next_entry::<&RawValue, Option<&RawValue>>()? {
            if self.0.len() == MAX_MEMBERS {
                return Err(de::Error::custom(format!("it has over {MAX_MEMBERS} members")));
            }
            self.0.extend(value.map(|value| (key.get().trim_matches('"').trim(), value)));
        }
        Ok(self)
    }
}

/// A JSON array. It stores at most one item more than the largest limit, so that the caller can
/// report that item while memory stays bounded.
#[derive(Debug, Default)]
struct List<'a>(Vec<&'a RawValue>);

impl<'de: 'a, 'a> Deserialize<'de> for List<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de: 'a, 'a> Visitor<'de> for List<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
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

/// Parses `json`, a slice of the file. `what` names the value in errors.
fn parse<'a, T: Deserialize<'a>>(
    source: Source<'_>,
    json: &'a str,
    what: &str,
) -> Result<T, InputError> {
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

pub(super) fn is_object(value: &RawValue) -> bool {
    value.get().starts_with('{')
}

/// The items of `value`, if it is a list.
pub(super) fn items(value: &RawValue) -> Option<Vec<&RawValue>> {
    serde_json::from_str(value.get()).ok().map(|List(items)| items)
}

/// The content of a string, or any other value as it is written.
pub(super) fn text(value: &RawValue) -> Cow<'_, str> {
    let string = value.get().starts_with('"').then(|| serde_json::from_str(value.get()).ok());
    string.flatten().map_or(value.get().into(), Cow::Owned)
}

/// The value, if it is a whole number without quotes.
pub(super) fn whole_number(value: &RawValue) -> Option<i128> {
    value.get().strip_suffix(".0").unwrap_or(value.get()).parse().ok()
}

/// A node's id. `7` and `"7"` are the same node. networkx names the nodes of a grid by tuples, and
/// `[2, 3]` becomes `2_3`.
pub(super) fn id(source: Source<'_>, value: &RawValue) -> Result<String, InputError> {
    let place = value.get();
    let part = |part: &RawValue| match whole_number(part) {
        Some(number) => Some(number.to_string()),
        None => serde_json::from_str::<String>(part.get()).ok(),
    };
    let id = if place.starts_with('[') {
        let parts = items(value).and_then(|parts| parts.into_iter().map(part).collect());
        parts.map(|parts: Vec<String>| parts.join("_"))
    } else {
        part(value)
    };
    let Some(id) = id else {
        let message = format!("{} is not a node id", quoted(place));
        return Err(source.error_at(place, message, "write a string or a whole number"));
    };
    Ok(source.id(Field { value: &id, place })?.to_owned())
}
