//! The code that the fuzz targets `rfc3626` and `rfc5444` share. Each file in `bin/` is one target.
//!
//! - `line`: four running routers in a line, in virtual time.
//! - `script`: the fuzzer's input, and the [`Format`] that a target supplies.

mod line;
mod script;

pub use script::{Format, Script};

use meshbed_olsr::Address;

/// Maps `node` to one of only sixteen addresses, so that forged messages often name the same nodes.
/// The first four belong to the routers, and the last two are not unicast addresses.
pub fn address<A: Address>(node: u8) -> A {
    let network: u128 = if A::SIZE == 4 { 10 << 24 } else { 0xfd << 120 };
    A::from_number(match node % 16 {
        14 => 0,
        15 => u128::MAX,
        node => network + 1 + u128::from(node),
    })
}
