//! OLSRv2 (RFC 7181) on NHDP (RFC 6130), and the schedule and TC policy that make d2d of it.
//!
//! Section numbers are those of RFC 7181 unless another document is named.
//!
//! - [`wire`]: the packet format.
//! - `message`: what HELLOs and TCs mean, and which are invalid.
//! - `router`, `receive`: the calls that drive a node, and what it does with a packet.
//! - `link`, `neighbor`, `neighborhood`, `topology`: the information bases.
//! - `relays`, `routing`: what is calculated from them.
//! - `emit_hello`, `emit_tc`, `split`: a node's own messages.
//! - `schedule`, `tc_policy`: when they are sent.
//! - `settings`, `config`: parameters and presets.
//! - `scope`, `willing`: routable addresses, and willingness in four bits.

mod config;
mod emit_hello;
mod emit_tc;
mod link;
mod message;
mod neighbor;
mod neighborhood;
mod receive;
mod relays;
mod router;
mod routing;
mod schedule;
mod scope;
pub(crate) mod settings;
mod split;
mod tc_policy;
mod topology;
mod willing;
pub mod wire;

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::{Address, Identity, Instant, Router, Settings};

/// The cost of a link or a path, uncompressed (section 6.1).
type Metric = u32;

pub(crate) fn start<A: Address>(
    settings: &Settings,
    identity: &Identity,
    interfaces: Vec<A>,
    now: Instant,
) -> Box<dyn Router> {
    Box::new(router::Olsrv2::new(settings, identity, interfaces, now))
}
