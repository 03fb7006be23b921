//! The `[protocol]` table of the experiment or of a group.

use std::collections::BTreeSet;

use meshbed_input::document::{Field, Table};
use meshbed_node::address::Family;
use meshbed_proto as proto;
use meshbed_protocols::DEFAULT_PRESET;
use meshbed_routing::Settings;
use meshbed_routing::settings::{Fallback, Parameter, SettingsError, common};

use crate::context::Context;
use crate::node::PlannedNode;
use crate::parameters::{as_toml, has_default_value, value_of};
use crate::{Result, label};

/// The parameters that a daemon's definition can use. They default to the default preset's values.
const DAEMON_PARAMETERS: [&str; 4] =
    ["hello_interval", "hello_validity", "tc_interval", "tc_validity"];

/// A protocol with its parameters, as read from the experiment.
#[derive(Clone)]
pub(super) struct Protocol {
    pub resolved: proto::Protocol,
    /// `None` for a daemon.
    settings: Option<Settings>,
    /// The `name` key, which errors about the protocol as a whole point at.
    name: Field,
    /// The parameters that the file sets explicitly. A group inherits only these, so that derived
    /// defaults such as `hello_validity` follow the group's own values.
    written: Vec<(&'static Parameter, Field)>,
}

/// For a group's table, `inherited` is the experiment's protocol, which supplies missing keys.
pub(super) fn read(
    table: &mut Table,
    inherited: Option<&Protocol>,
    context: &mut Context<'_>,
) -> Result<Protocol> {
    let registry = meshbed_protocols::registry();
    let mut parameters = registry.parameters();
    let mut names = BTreeSet::new();
    parameters.retain(|parameter| names.insert(parameter.name));
    let keys: Vec<&str> =
        ["name", "daemon"].into_iter().chain(parameters.iter().map(|known| known.name)).collect();
    table.reject_unknown_keys(&keys)?;
    let inherited_name = inherited.map_or(DEFAULT_PRESET, |protocol| &protocol.resolved.name);
    let name = table.get_or_insert("name", inherited_name);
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
        .filter_map(|parameter| Some((parameter, table.get(parameter.name)?)))
        .collect();
    let mut written = inherited.map(|protocol| protocol.written.clone()).unwrap_or_default();
    written.extend(own.iter().cloned());
    let locate_error = |error: SettingsError| match written
        .iter()
        .rfind(|(parameter, _)| parameter.name == error.parameter)
    {
        Some((_, field)) => field.error(&error.problem, error.remedy),
        None => table.error(error.to_string(), error.remedy),
    };
    for (parameter, field) in &written {
        // Two protocols may give one name different ranges, so use this protocol's declaration.
        // A parameter of another protocol is range-checked on a copy, and must not reach `settings`.
        let (parameter, target) = match settings.find(parameter.name) {
            Some(declared) => (declared, &mut settings),
            None => (*parameter, &mut settings.clone()),
        };
        target.set(parameter, value_of(parameter, field)?).map_err(locate_error)?;
    }
    settings.check().map_err(locate_error)?;
    settings.check_networks(settings.flag(&common::IPV6)).map_err(locate_error)?;

    let in_use: Vec<&Parameter> = if is_external {
        DAEMON_PARAMETERS.iter().filter_map(|name| settings.find(name)).collect()
    } else {
        settings.parameters().collect()
    };
    if !is_external {
        context.warnings.extend(pinned_multiples(&settings, &in_use, &own));
    }
    if is_external {
        let daemon = table.get_or_insert(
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
        table.get_or_insert(parameter.name, as_toml(parameter, value));
    }
    context.warnings.extend(pinned_parts(&resolved, &written));
    Ok(Protocol { resolved, settings: (!is_external).then_some(settings), name, written })
}

/// A warning if the file replaces parts of the preset. Such keys may be left over from another preset,
/// whereas `--set` asks for them in this very run.
fn pinned_parts(protocol: &proto::Protocol, written: &[(&Parameter, Field)]) -> Option<String> {
    let in_file = label::replaced_parts(protocol).into_iter().filter_map(|(key, _)| {
        let (_, field) = written.iter().rfind(|(parameter, _)| parameter.name == key)?;
        (!field.is_override()).then(|| format!("`{}`", field.name()))
    });
    let keys = in_file.collect::<Vec<_>>().join(" and ");
    let name = &protocol.name;
    (!keys.is_empty()).then(|| {
        format!(
            "the file replaces parts of `{name}`, so the results are those of {}; to run `{name}` itself, remove {keys}",
            label::of_protocol(protocol)
        )
    })
}

/// Warnings for a resolved file of release 0.2.0, which sets every parameter. After an edit of an
/// interval or of the preset, its validity times silently stay as they were.
fn pinned_multiples(
    settings: &Settings,
    in_use: &[&Parameter],
    own: &[(&Parameter, Field)],
) -> Vec<String> {
    let field_of = |name: &str| own.iter().find(|(parameter, _)| parameter.name == name);
    if in_use.iter().any(|used| used.since.is_none() && field_of(used.name).is_none()) {
        return Vec::new();
    }
    let warning = |parameter: &&Parameter| {
        let Fallback::Times(_, other) = settings.fallback(parameter) else { return None };
        let (_, field) = field_of(parameter.name)?;
        (!field.is_override() && !has_default_value(settings, parameter.name, field)).then(|| {
            format!(
                "`{}` stays at {}, because the file sets every parameter; remove it, and it follows `{}` to {}",
                field.name(),
                field.excerpt(),
                other.name,
                as_toml(parameter, settings.default_value(parameter))
            )
        })
    };
    in_use.iter().filter_map(warning).collect()
}

impl Protocol {
    /// Fails if this protocol's nodes could not exchange packets with those of `other`. A daemon's
    /// packet format is unknown, so only its IP version is compared.
    pub fn check_compatible(&self, other: &Self) -> Result<()> {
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
            "choose protocols with the same packet format, and give all nodes the same `wire` and `ipv6`",
        ))
    }

    /// Fails if the protocol needs a position that `node` lacks, and warns if it lacks a battery.
    pub fn check_sensors(&self, node: &PlannedNode, context: &mut Context<'_>) -> Result<()> {
        let needs = self.settings.as_ref().map(Settings::needs).unwrap_or_default();
        if needs.position && node.track.is_empty() && !node.live_position {
            let problem = format!(
                "is {}, which needs each node's position, but node {} has none",
                self.resolved.name, node.name
            );
            return Err(self.name.error(
                problem,
                "use a mobility model or a graph with positions, or the model `live` on devices with GPS",
            ));
        }
        if needs.battery && node.battery.capacity_j.is_none() && !node.measured_energy {
            context.warnings.push(format!("`{}` reads the battery, but nodes without a `battery.capacity` always read as full, unless their device measures its charge", self.resolved.name));
        }
        Ok(())
    }
}
