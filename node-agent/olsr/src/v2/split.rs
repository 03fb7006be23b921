//! Splits a list of addresses over several messages that each fit in a packet.

use alloc::vec::Vec;

use super::wire::Entry;

/// Writes a message with as many leading entries of `rest` as fit in `capacity` bytes, and removes
/// those entries from `rest`. The first entry is included even if it does not fit, so that callers
/// always make progress.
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
    // Every address needs at least one byte.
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
