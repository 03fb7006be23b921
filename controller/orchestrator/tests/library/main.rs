//! The library as a Rust program uses it, without the `meshbed` binary.

#![allow(clippy::unwrap_used)]

mod backends;
mod campaigns;
mod closing;
mod fingerprint;
mod fixture;
mod runs;
