//! The firmware's logic, in virtual time.

#![allow(clippy::unwrap_used)]

mod checks;
mod fragments;
mod harness;
mod runs;
mod serial;

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::board_message::Body as Message;

const HEAP_BYTES: u32 = 160 * 1024;

/// A board's replies, without its periodic status messages.
fn replies(harness: &harness::Harness, node: usize) -> Vec<Reply> {
    let reply = |message: &Message| match message {
        Message::Reply(reply) => reply.body.clone().filter(|it| !matches!(it, Reply::Status(_))),
        _ => None,
    };
    harness.nodes[node].messages.iter().filter_map(reply).collect()
}
