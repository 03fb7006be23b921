//! OLSRv2 (RFC 7181) on NHDP (RFC 6130), and the schedule and TC policy that d2d adds to it.
//!
//! Section numbers are those of RFC 7181 unless another document is named.
//!
//! - [`wire`]: the packet format.
//! - `message`: the interpretation and validation of HELLOs and TCs.
//! - `router`, `receive`: the router, and its packet processing.
//! - `link`, `neighbor`, `neighborhood`, `topology`: the information bases.
//! - `mpr_selection`, `routing`: the calculation of MPRs and routes from the information bases.
//! - `emit_hello`, `emit_tc`, `split`: the generation of this node's own messages.
//! - `schedule`, `tc_policy`: when those messages are sent.
//! - `settings`, `config`: parameters and presets.
//! - `scope`, `mpr_willingness`: routable addresses, and the four-bit encoding of willingness.

mod config;
mod emit_hello;
mod emit_tc;
mod link;
mod message;
mod mpr_selection;
mod mpr_willingness;
mod neighbor;
mod neighborhood;
mod receive;
mod router;
mod routing;
mod schedule;
mod scope;
pub(crate) mod settings;
mod split;
mod tc_policy;
mod topology;
pub mod wire;

use alloc::boxed::Box;
use alloc::vec::Vec;

use meshbed_routing::{Router, Settings};

use crate::{Address, Identity, Instant};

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
