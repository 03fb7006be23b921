//! What the two fuzz targets share: a row of live routers, and a script of things done to it.
//!
//! - `row`: the routers, in virtual time.
//! - `script`: the fuzzer's input, and the [`Format`] that a target supplies.

mod row;
mod script;

pub use script::{Format, Script};

use meshbed_olsr::Address;

/// One of sixteen addresses, so that forged messages often name the same nodes. The first few are
/// the routers'; the last two are not unicast.
pub fn address<A: Address>(node: u8) -> A {
    let network: u128 = if A::SIZE == 4 { 10 << 24 } else { 0xfd << 120 };
    A::from_number(match node % 16 {
        14 => 0,
        15 => u128::MAX,
        node => network + 1 + u128::from(node),
    })
}
