//! Spreading a list of addresses over messages that each fit a packet.

use alloc::vec::Vec;

use super::wire::Entry;

/// The message that `write` makes of the longest front part of `rest` that fits `capacity` bytes.
/// That part is taken off `rest`. It has one entry even if that does not fit, so that lists end.
pub(super) fn next_part(
    rest: &mut &[Entry],
    capacity: usize,
    write: impl Fn(&mut Vec<u8>, &[Entry]),
) -> Vec<u8> {
    let mut message = Vec::with_capacity(128);
    let mut fits = |count: usize| {
        message.clear();
        write(&mut message, &rest[..count]);
        message.len() <= capacity
    };
    // Every address takes a byte at least.
    let mut count = rest.len().min(capacity);
    if !fits(count) && count > 1 {
        let mut too_many = core::mem::replace(&mut count, 1);
        while too_many - count > 1 {
            let middle = count.midpoint(too_many);
            if fits(middle) { count = middle } else { too_many = middle }
        }
        fits(count);
    }
    *rest = &rest[count..];
    message
}
