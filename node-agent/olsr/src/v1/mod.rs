//! OLSR as RFC 3626 gives it. Section numbers in this module refer to that document.
//!
//! - [`wire`]: the packet format.
//! - `olsr`: the router, with `receive` and `emit` for the two directions.
//! - `config`: its settings, resolved.
//! - `links`, `neighbors`: what HELLOs tell.
//! - `topology`, `associations`: what TCs, MIDs and HNAs tell.
//! - `routing`: the routing table.

mod associations;
mod config;
mod emit;
mod links;
mod neighbors;
mod olsr;
mod receive;
mod routing;
pub(crate) mod settings;
mod topology;
pub mod wire;

pub(crate) use olsr::Olsr;
