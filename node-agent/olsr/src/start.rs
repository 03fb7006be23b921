//! From settings to a running protocol.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::net::IpAddr;

use crate::address::{V4, V6};
use crate::settings::SettingsError;
use crate::{Address, Identity, Instant, Router, Settings, Wire, limits, v1, v2};

/// Why a protocol cannot start.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// The settings do not work together.
    #[error(transparent)]
    Settings(#[from] SettingsError),
    /// The identity's interfaces are unusable.
    #[error("a node needs from 1 to {} interface addresses, all of one family", limits::INTERFACES)]
    Interfaces,
}

/// Starts the protocol that `settings` describe, with empty tables.
pub fn start(
    settings: &Settings,
    identity: &Identity,
    now: Instant,
) -> Result<Box<dyn Router>, StartError> {
    settings.check()?;
    settings.check_networks(identity.interfaces.iter().any(IpAddr::is_ipv6))?;
    match identity.interfaces.first() {
        Some(IpAddr::V4(_)) => start_in_family::<V4>(settings, identity, now),
        Some(IpAddr::V6(_)) => start_in_family::<V6>(settings, identity, now),
        None => Err(StartError::Interfaces),
    }
}

fn start_in_family<A: Address>(
    settings: &Settings,
    identity: &Identity,
    now: Instant,
) -> Result<Box<dyn Router>, StartError> {
    let interfaces: Option<Vec<A>> =
        identity.interfaces.iter().map(|address| A::from_ip(*address)).collect();
    let interfaces =
        interfaces.filter(|list| list.len() <= limits::INTERFACES).ok_or(StartError::Interfaces)?;
    match Wire::of(settings) {
        Wire::Rfc3626 => Ok(Box::new(v1::Olsr::new(settings, identity, interfaces, now))),
        Wire::Rfc5444 => Ok(v2::start(settings, identity, interfaces, now)),
    }
}
