//! OLSR as RFC 3626 gives it. Section numbers in this module refer to that document.
//!
//! - [`wire`]: the packet format.
//! - `olsr`: the router, with `receive*` and `emit*` for the two directions.
//! - `config`: its settings, resolved.
//! - `links`, `neighbors`: what HELLOs tell.
//! - `topology`, `associations`: what TCs, MIDs and HNAs tell.
//! - `relays`, `routing`: the MPRs and the routing table.
//! - `delta`, `geo`: the variants that change TCs, `etm` and `geo-cost`.

mod associations;
mod config;
mod delta;
mod emit;
mod emit_hello;
mod emit_tc;
mod geo;
mod links;
mod neighbors;
mod olsr;
mod receive;
mod receive_hello;
mod relays;
mod routing;
pub(crate) mod settings;
mod topology;
pub mod wire;

pub(crate) use olsr::Olsr;
