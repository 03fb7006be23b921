//! OLSR as specified in RFC 3626. Section numbers in this module refer to that document.
//!
//! - [`wire`]: the packet format.
//! - `olsr`: the router. `receive*` processes incoming messages, and `emit*` generates its own.
//! - `settings`, `config`: parameters and presets, and their typed values.
//! - `links`, `neighbors`: the sets that are built from HELLOs.
//! - `topology`, `associations`: the sets that are built from TCs, MIDs and HNAs.
//! - `mpr_selection`, `routing`: the calculation of MPRs and of the routing table.
//! - `delta`, `geo`: the two variants that change TCs, `etm` and `geo-cost`.

mod associations;
mod config;
mod delta;
mod emit;
mod emit_hello;
mod emit_tc;
mod geo;
mod links;
mod mpr_selection;
mod neighbors;
mod olsr;
mod receive;
mod receive_hello;
mod routing;
pub(crate) mod settings;
mod topology;
pub mod wire;

pub(crate) use olsr::Olsr;
