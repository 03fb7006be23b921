//! The OLSR family as a [`Protocol`], and its entries for a registry.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::net::IpAddr;

use meshbed_routing::{Ipv4Number, Ipv6Number, Protocol, Registry, Router, Settings, WireFormat};

use crate::settings::catalog::{self, DUPLICATE_HOLD, TC_INTERVAL};
use crate::settings::{Parameter, SettingsError, effects, rules};
use crate::{Address, Identity, Instant, Wire, mpr, v1, v2, willingness};

/// The built-in OLSR presets, MPR selection algorithms and willingness sources.
pub static REGISTRY: Registry = Registry::EMPTY.including(&[
    &v1::settings::PRESETS,
    &v2::settings::PRESETS,
    &mpr::REGISTRY,
    &willingness::REGISTRY,
]);

/// OLSR, OLSRv2 and their variants. Use it in your own [`Preset`](meshbed_routing::Preset) to give
/// a name to a combination of parts.
#[derive(Debug, Clone, Copy)]
pub struct OlsrFamily;

impl Protocol for OlsrFamily {
    fn parameters(&self) -> Vec<&'static Parameter> {
        catalog::family_parameters()
    }

    fn wire_format(&self, settings: &Settings) -> &'static WireFormat {
        Wire::chosen_by(settings).format()
    }

    fn start(&self, settings: &Settings, identity: &Identity, now: Instant) -> Box<dyn Router> {
        if identity.interfaces.iter().any(IpAddr::is_ipv6) {
            start_in_family::<Ipv6Number>(settings, identity, now)
        } else {
            start_in_family::<Ipv4Number>(settings, identity, now)
        }
    }

    fn check(&self, settings: &Settings) -> Result<(), SettingsError> {
        rules::check(settings)
    }

    fn is_replaced(&self, settings: &Settings, parameter: &Parameter) -> bool {
        v2::settings::is_replaced(settings, parameter)
    }

    fn why_ineffective(&self, settings: &Settings, parameter: &Parameter) -> Option<&'static str> {
        effects::why_ineffective(settings, parameter)
    }

    fn reads_radio_range(&self, settings: &Settings) -> bool {
        effects::reads_radio_range(settings)
    }

    fn duplicates_per_node(&self, settings: &Settings) -> f64 {
        settings.number(&DUPLICATE_HOLD) / settings.number(&TC_INTERVAL)
    }

    fn decode(
        &self,
        format: &WireFormat,
        source: IpAddr,
        payload: &[u8],
    ) -> Option<Vec<meshbed_routing::decode::Message>> {
        Some(match Wire::from_format(format)? {
            Wire::Rfc3626 => crate::decode::rfc3626::messages(source, payload),
            Wire::Rfc5444 => crate::decode::rfc5444::messages(payload),
        })
    }
}

fn start_in_family<A: Address>(
    settings: &Settings,
    identity: &Identity,
    now: Instant,
) -> Box<dyn Router> {
    let interfaces: Vec<A> = identity.interfaces.iter().copied().filter_map(A::from_ip).collect();
    match Wire::chosen_by(settings) {
        Wire::Rfc3626 => Box::new(v1::Olsr::new(settings, identity, interfaces, now)),
        Wire::Rfc5444 => v2::start(settings, identity, interfaces, now),
    }
}
