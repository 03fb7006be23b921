//! Protocol parameters as TOML values.

use meshbed_input::document::{Field, Table, format_seconds};
use meshbed_proto as proto;
use meshbed_protocols::DEFAULT_PRESET;
use meshbed_routing::Settings;
use meshbed_routing::settings::{Kind, Parameter, Value};

use crate::Result;

pub(crate) fn value_of(parameter: &Parameter, field: &Field) -> Result<Value> {
    Ok(match parameter.kind {
        Kind::Duration(min, max) => Value::Number(field.seconds_within(min..=max)?),
        Kind::Flag => Value::Flag(field.boolean()?),
        Kind::Choice(_) => {
            let names = meshbed_protocols::registry().choices(parameter);
            let choices: Vec<_> = names.into_iter().map(|name| (name, name)).collect();
            Value::Text(field.choice(&choices)?.to_owned())
        }
        Kind::Networks => {
            Value::Text(field.list().iter().map(Field::text).collect::<Result<Vec<_>>>()?.join(" "))
        }
        kind => Value::Number(field.as_number().ok_or_else(|| field.expected(kind.to_string()))?),
    })
}

pub(crate) fn as_toml(parameter: &Parameter, value: Value) -> toml::Value {
    match (parameter.kind, value) {
        (Kind::Duration(..), Value::Number(seconds)) => format_seconds(seconds).into(),
        (Kind::Integer(..), Value::Number(integer)) => (integer as i64).into(),
        (Kind::Networks, networks) => {
            networks.to_string().split_whitespace().collect::<Vec<_>>().into()
        }
        (_, Value::Number(number)) => number.into(),
        (_, Value::Flag(flag)) => flag.into(),
        (_, other) => other.to_string().into(),
    }
}

/// The settings in a `[protocol]` table that has been read, and so holds its inherited values too.
/// For a daemon, they are those of the default preset, which supplies the daemon's timers.
pub(crate) fn settings_of(table: &Table) -> Option<Settings> {
    let name = table.get("name")?.text().ok()?;
    let preset = if name == proto::Protocol::EXTERNAL { DEFAULT_PRESET } else { &name };
    let mut settings = meshbed_protocols::registry().settings(preset)?;
    for (key, field) in table.fields() {
        if let Some(parameter) = settings.find(&key) {
            settings.set(parameter, value_of(parameter, &field).ok()?).ok()?;
        }
    }
    Some(settings)
}

/// Whether `field` gives the parameter `key` the value that it would have anyway.
pub(crate) fn has_default_value(settings: &Settings, key: &str, field: &Field) -> bool {
    settings.find(key).is_some_and(|parameter| {
        let default = as_toml(parameter, settings.default_value(parameter));
        value_of(parameter, field).is_ok_and(|value| as_toml(parameter, value) == default)
    })
}

/// Whether the radio's range may matter to a protocol. A program's own protocols need not declare
/// that they read the range, so with those it always may.
pub(crate) fn may_read_radio_range(settings: &Settings) -> bool {
    settings.protocol().reads_radio_range(settings) || meshbed_protocols::is_customized()
}
