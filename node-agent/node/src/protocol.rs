//! A plan's protocol, looked up in the registry.

use alloc::string::ToString;

use meshbed_proto::Protocol;
use meshbed_routing::{Registry, Settings, StartError};

use crate::PlanError;

/// The settings that a plan's `protocol` describes. Returns `None` for a routing daemon.
pub fn read_settings(
    registry: &'static Registry,
    protocol: &Protocol,
) -> Result<Option<Settings>, PlanError> {
    if protocol.daemon().is_some() {
        return Ok(None);
    }
    let mut settings = registry
        .settings(&protocol.name)
        .ok_or_else(|| PlanError::UnknownProtocol(protocol.name.clone()))?;
    for setting in &protocol.settings {
        settings.set_text(&setting.name, &setting.value).map_err(StartError::from)?;
    }
    Ok(Some(settings))
}

/// Removes each setting that a later release added and that has its default value, so that agents
/// of earlier releases accept the plan. See [`Parameter::since`].
///
/// [`Parameter::since`]: meshbed_routing::settings::Parameter::since()
pub fn omit_inactive_settings(protocol: &mut Protocol) {
    // A protocol that cannot be read is sent as it is, and the agent reports the error.
    let Ok(Some(settings)) = read_settings(meshbed_protocols::registry(), protocol) else {
        return;
    };
    protocol.settings.retain(|setting| {
        let added_later = settings.find(&setting.name).filter(|found| found.since.is_some());
        added_later.is_none_or(|found| settings.default_value(found).to_string() != setting.value)
    });
}
