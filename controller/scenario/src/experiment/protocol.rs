//! The `[protocol]` section, and a group's.

use std::collections::BTreeSet;

use meshbed_node::address::Family;
use meshbed_proto as proto;
use meshbed_protocols::DEFAULT_PRESET;
use meshbed_routing::Settings;
use meshbed_routing::settings::{Kind, Parameter, SettingsError, Value, common};

use super::Context;
use crate::document::{Field, Section, format_seconds};
use crate::{PlannedNode, Result};

/// The parameters that a daemon's definition can use. Their defaults are those of the default preset.
const DAEMON_PARAMETERS: [&str; 4] =
    ["hello_interval", "hello_validity", "tc_interval", "tc_validity"];

/// A protocol as an experiment gives it.
#[derive(Clone)]
pub(super) struct Protocol {
    pub resolved: proto::Protocol,
    /// `None` for a daemon.
    settings: Option<Settings>,
    name: Field,
    /// What was written, for a group to start from.
    written: Vec<(&'static Parameter, Field)>,
}

/// A group's section starts from the `inherited` one.
pub(super) fn read(
    mut section: Section<'_>,
    inherited: Option<&Protocol>,
    context: &mut Context<'_>,
) -> Result<Protocol> {
    let registry = meshbed_protocols::registry();
    let mut parameters = registry.parameters();
    let mut names = BTreeSet::new();
    parameters.retain(|parameter| names.insert(parameter.name));
    let keys: Vec<&str> =
        ["name", "daemon"].into_iter().chain(parameters.iter().map(|known| known.name)).collect();
    section.allow(&keys)?;
    let inherited_name = inherited.map_or(DEFAULT_PRESET, |protocol| &protocol.resolved.name);
    let name = section.or("name", inherited_name);
    let choices: Vec<(&str, bool)> = registry
        .presets()
        .iter()
        .map(|preset| (preset.name, false))
        .chain([(proto::Protocol::EXTERNAL, true)])
        .collect();
    let is_external = name.choice(&choices)?;
    let mut resolved = proto::Protocol { name: name.text()?, settings: Vec::new() };
    let mut settings = registry
        .settings(if is_external { DEFAULT_PRESET } else { &resolved.name })
        .ok_or_else(|| name.expected("another protocol"))?;

    let own: Vec<(&Parameter, Field)> = parameters
        .into_iter()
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
        // Two protocols may give one name different ranges, so this protocol's declaration counts.
        // A parameter of another protocol is only checked, and must not reach these settings.
        let (parameter, target) = match settings.find(parameter.name) {
            Some(declared) => (declared, &mut settings),
            None => (*parameter, &mut settings.clone()),
        };
        target.set(parameter, value_of(parameter, field)?).map_err(place)?;
    }
    settings.check().map_err(place)?;
    settings.check_networks(settings.flag(&common::IPV6)).map_err(place)?;

    let in_use: Vec<&Parameter> = if is_external {
        DAEMON_PARAMETERS.iter().filter_map(|name| settings.find(name)).collect()
    } else {
        settings.parameters().collect()
    };
    let is_unused = |name: &str| in_use.iter().all(|used| used.name != name);
    let unused = own.into_iter().filter(|(parameter, _)| is_unused(parameter.name));
    let unused = unused.map(|(_, field)| field);
    for field in unused.chain(section.get("daemon").filter(|_| !is_external)) {
        context.warnings.push(format!(
            "`{}` has no effect on `{}` with the parts that are chosen",
            field.name(),
            resolved.name
        ));
    }
    if is_external {
        let daemon = section.or(
            "daemon",
            inherited.and_then(|protocol| protocol.resolved.daemon()).unwrap_or("babeld"),
        );
        resolved
            .settings
            .push(proto::Setting { name: "daemon".to_owned(), value: daemon.label()? });
    }
    for parameter in in_use {
        let value = settings.value(parameter);
        resolved
            .settings
            .push(proto::Setting { name: parameter.name.to_owned(), value: value.to_string() });
        section.or(parameter.name, as_toml(parameter, value));
    }
    Ok(Protocol { resolved, settings: (!is_external).then_some(settings), name, written })
}

impl Protocol {
    /// Refuses a protocol that cannot understand the `other`. What a daemon speaks is not known.
    pub fn check_beside(&self, other: &Self) -> Result<()> {
        let wires = self
            .settings
            .as_ref()
            .zip(other.settings.as_ref())
            .map(|(own, other)| (own.wire_format(), other.wire_format()));
        let problem = if wires.is_some_and(|(own, other)| own != other) {
            "another packet format"
        } else if Family::of(&self.resolved) != Family::of(&other.resolved) {
            "another version of IP"
        } else {
            return Ok(());
        };
        Err(self.name.error(
            format!("uses {problem} than `{}`, so their nodes could not talk", other.resolved.name),
            "give all nodes the same `wire` and `ipv6`",
        ))
    }

    /// Says so if `node` lacks a sensor that the protocol reads.
    pub fn check_sensors(&self, node: &PlannedNode, context: &mut Context<'_>) -> Result<()> {
        let needs = self.settings.as_ref().map(Settings::needs).unwrap_or_default();
        if needs.position && node.track.is_empty() && !node.live_position {
            let problem = format!(
                "is {}, which needs each node's position, but node {} has none",
                self.resolved.name, node.name
            );
            return Err(self.name.error(
                problem,
                "use a mobility model or a graph with positions, or on devices with GPS, `live`",
            ));
        }
        if needs.battery && node.battery.capacity_j.is_none() && !node.measured_energy {
            context.warnings.push(format!("`{}` reads the battery, but nodes without a `battery.capacity` always read as full, unless their device measures its charge", self.resolved.name));
        }
        Ok(())
    }
}

fn value_of(parameter: &Parameter, field: &Field) -> Result<Value> {
    Ok(match parameter.kind {
        Kind::Duration(least, most) => Value::Number(field.seconds_within(least..=most)?),
        Kind::Flag => Value::Flag(field.flag()?),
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
