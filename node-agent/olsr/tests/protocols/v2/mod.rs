//! OLSRv2, and d2d on top of it.

mod codec;
mod conditional;
mod cycle;
mod examples;
mod grid;
mod packets;
mod reception;
mod recovery;
mod routing;
