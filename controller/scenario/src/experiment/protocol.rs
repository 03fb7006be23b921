//! The `[protocol]` section, and a group's.

use meshbed_olsr::Settings;
use meshbed_olsr::settings::{Kind, Parameter, SettingsError, Value, catalog, presets};
use meshbed_proto as proto;

use super::Context;
use crate::Result;
use crate::document::{Field, Section, format_seconds};

/// A protocol as an experiment gives it.
#[derive(Clone)]
pub(super) struct Protocol {
    pub resolved: proto::Protocol,
    /// What was written, for a group to start from.
    written: Vec<(&'static Parameter, Field)>,
}

/// A group's section starts from the `inherited` one.
pub(super) fn read(
    mut section: Section<'_>,
    inherited: Option<&Protocol>,
    context: &mut Context<'_>,
) -> Result<Protocol> {
    let keys: Vec<&str> =
        ["name"].into_iter().chain(catalog::all().map(|parameter| parameter.name)).collect();
    section.allow(&keys)?;
    let name = section.or("name", inherited.map_or("olsr", |protocol| &protocol.resolved.name));
    let presets: Vec<_> = presets().map(|preset| (preset.name, preset)).collect();
    let mut settings = Settings::of(name.choice(&presets)?);

    let own: Vec<(&Parameter, Field)> = catalog::all()
        .filter_map(|parameter| Some((parameter, section.get(parameter.name)?)))
        .collect();
    let mut written = inherited.map(|protocol| protocol.written.clone()).unwrap_or_default();
    written.extend(own.iter().cloned());
    let place = |error: SettingsError| match written
        .iter()
        .rfind(|(parameter, _)| parameter.name == error.parameter)
    {
        Some((_, field)) => field.error(&error.problem, error.remedy),
        None => section.error(error.to_string(), error.remedy),
    };
    for (parameter, field) in &written {
        settings.set(parameter, value_of(parameter, field)?).map_err(place)?;
    }
    settings.check().map_err(place)?;
    for (_, field) in own.iter().filter(|(parameter, _)| !settings.applies(parameter)) {
        context.warnings.push(format!(
            "`{}` has no effect on `{}` with the parts that are chosen",
            field.name(),
            settings.name()
        ));
    }

    let mut resolved = proto::Protocol { name: settings.name().to_owned(), settings: Vec::new() };
    for parameter in settings.parameters() {
        let value = settings.value(parameter);
        resolved
            .settings
            .push(proto::Setting { name: parameter.name.to_owned(), value: value.to_string() });
        section.or(parameter.name, as_toml(parameter, value));
    }
    Ok(Protocol { resolved, written })
}

fn value_of(parameter: &Parameter, field: &Field) -> Result<Value> {
    Ok(match parameter.kind {
        Kind::Duration(least, most) => Value::Number(field.seconds_within(least..=most)?),
        Kind::Flag => Value::Flag(field.flag()?),
        Kind::Choice(names) => Value::Text(
            field
                .choice(&names().into_iter().map(|name| (name, name)).collect::<Vec<_>>())?
                .to_owned(),
        ),
        Kind::Networks => {
            Value::Text(field.list().iter().map(Field::text).collect::<Result<Vec<_>>>()?.join(" "))
        }
        kind => Value::Number(field.as_number().ok_or_else(|| field.expected(kind.to_string()))?),
    })
}

fn as_toml(parameter: &Parameter, value: Value) -> toml::Value {
    match (parameter.kind, value) {
        (Kind::Duration(..), Value::Number(seconds)) => format_seconds(seconds).into(),
        (Kind::Integer(..), Value::Number(whole)) => (whole as i64).into(),
        (Kind::Networks, networks) => {
            networks.to_string().split_whitespace().collect::<Vec<_>>().into()
        }
        (_, Value::Number(number)) => number.into(),
        (_, Value::Flag(flag)) => flag.into(),
        (_, other) => other.to_string().into(),
    }
}
