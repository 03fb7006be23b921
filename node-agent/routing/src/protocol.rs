//! How a protocol describes itself, and how it is started.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::net::IpAddr;

use crate::decode::Message;
use crate::settings::{Parameter, SettingsError};
use crate::{Identity, Instant, MAX_INTERFACES, Needs, Router, Settings, WireFormat};

/// A family of routing protocols: its parameters, its packet formats, and how to start it on a node.
///
/// # Example
///
/// This protocol broadcasts an empty beacon at an interval, and routes only to its neighbours.
///
/// ```
/// use std::time::Duration;
///
/// use meshbed_routing::settings::{Fallback, Kind, Parameter};
/// use meshbed_routing::*;
///
/// parameters! { PARAMETERS:
///     INTERVAL = "beacon_interval", Kind::Duration(0.1, 60.0), Fallback::Number(1.0),
///         "Time between beacons.";
/// }
/// static FORMAT: WireFormat = WireFormat::new("beacons", 6000);
/// static PRESET: Preset = Preset::new("beacons", "Routes to neighbours only.", &Beacons);
/// static REGISTRY: Registry = Registry::EMPTY.with_presets(&[&PRESET]);
///
/// struct Beacons;
///
/// impl Protocol for Beacons {
///     fn parameters(&self) -> Vec<&'static Parameter> {
///         PARAMETERS.to_vec()
///     }
///     fn wire_format(&self, _: &Settings) -> &'static WireFormat {
///         &FORMAT
///     }
///     fn start(&self, settings: &Settings, _: &Identity, now: Instant) -> Box<dyn Router> {
///         let interval = settings.duration(&INTERVAL);
///         Box::new(BeaconRouter { interval, due: now, beacon: None, table: RoutingTable::default() })
///     }
/// }
///
/// struct BeaconRouter {
///     interval: Duration,
///     due: Instant,
///     beacon: Option<Transmit>,
///     table: RoutingTable,
/// }
///
/// impl Router for BeaconRouter {
///     fn handle_packet(&mut self, now: Instant, packet: ControlPacket<'_>) {
///         let sender = packet.source;
///         self.table.insert(now, Route::new(Prefix::host(sender), sender, packet.interface, Some(1)));
///     }
///     fn handle_timeout(&mut self, now: Instant) {
///         if now >= self.due {
///             self.due = now + self.interval;
///             self.beacon = Some(Transmit::broadcast(InterfaceId(0), Vec::new()));
///         }
///     }
///     fn poll_transmit(&mut self) -> Option<Transmit> {
///         self.beacon.take()
///     }
///     fn poll_timeout(&self) -> Instant {
///         self.due
///     }
///     fn update_routes(&mut self, changes: &mut Vec<RouteChange>) -> Instant {
///         self.table.update(changes)
///     }
///     fn routes(&self) -> &dyn Routes {
///         &self.table
///     }
///     fn neighbors(&mut self) -> Vec<Neighbor> {
///         self.table.list().iter().map(|route| Neighbor::new(route.next_hop, true)).collect()
///     }
/// }
///
/// REGISTRY.check()?;
/// let mut settings = REGISTRY.settings("beacons").ok_or("no such preset")?;
/// settings.set_text("beacon_interval", "2")?;
/// let mut router = settings.start(&Identity::new(vec!["10.0.0.1".parse()?], 1), Instant::ZERO)?;
/// router.handle_timeout(Instant::ZERO);
/// assert!(router.poll_transmit().is_some());
/// assert_eq!(router.poll_timeout(), Instant::ZERO + Duration::from_secs(2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Protocol: Sync {
    /// The protocol's parameters, without those of its parts. Include those of
    /// [`settings::common`](crate::settings::common) that it implements.
    fn parameters(&self) -> Vec<&'static Parameter>;

    /// The packet format that the protocol uses with these settings.
    fn wire_format(&self, settings: &Settings) -> &'static WireFormat;

    /// Starts the protocol with empty tables. [`Settings::start`] calls this after it has checked the
    /// settings, and that the identity has at least one interface and only one IP family.
    fn start(&self, settings: &Settings, identity: &Identity, now: Instant) -> Box<dyn Router>;

    /// Rejects values that cannot work together.
    fn check(&self, _settings: &Settings) -> Result<(), SettingsError> {
        Ok(())
    }

    /// The sensors that the protocol reads, without those of its parts.
    fn needs(&self, _settings: &Settings) -> Needs {
        Needs::NOTHING
    }

    /// Whether other settings replace `parameter`. A replaced parameter has no effect, and keeps its
    /// default even if an experiment sets it.
    fn is_replaced(&self, _settings: &Settings, _parameter: &Parameter) -> bool {
        false
    }

    /// Why `parameter` has no effect with these settings, although the chosen parts accept it. An
    /// experiment that sets it gets a warning, in which this text follows "because".
    fn why_ineffective(
        &self,
        _settings: &Settings,
        _parameter: &Parameter,
    ) -> Option<&'static str> {
        None
    }

    /// Whether the protocol reads [`Identity::range_m`]. If so, a run whose links have no range gets a
    /// warning.
    fn reads_radio_range(&self, _settings: &Settings) -> bool {
        false
    }

    /// Whether the router must see data packets, through [`Router::handle_route_used`],
    /// [`Router::handle_no_route`] and [`Router::handle_send_failure`]. A host that cannot call
    /// those methods rejects the run.
    fn handles_data_packets(&self, _settings: &Settings) -> bool {
        false
    }

    /// How many flooded messages a node remembers from each other node, to detect duplicates. A
    /// microcontroller reserves memory for them.
    fn duplicates_per_node(&self, _settings: &Settings) -> f64 {
        0.0
    }

    /// Describes the messages in a captured packet of this `format`. With `None`, `meshbed decode`
    /// shows the packet's bytes.
    fn decode(
        &self,
        _format: &WireFormat,
        _source: IpAddr,
        _payload: &[u8],
    ) -> Option<Vec<Message>> {
        None
    }
}

impl fmt::Debug for dyn Protocol {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Protocol").finish_non_exhaustive()
    }
}

/// Why a protocol cannot start.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// The settings do not work together.
    #[error(transparent)]
    Settings(#[from] SettingsError),
    /// The identity's interfaces are unusable.
    #[error("a node needs from 1 to {MAX_INTERFACES} interface addresses, all of one family")]
    Interfaces,
}
