//! Tests of the protocols through their public interface, in virtual time.

#![allow(clippy::unwrap_used)]

mod gateways;
mod mpr;
mod network;
mod papers;
mod rfc3626;
mod rfc3626_faults;
mod rfc3626_wire;
mod routes;
mod standalone;
mod v2;
