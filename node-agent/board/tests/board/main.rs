//! The firmware's logic, in virtual time.

#![allow(clippy::unwrap_used)]

mod checks;
mod desk;
mod fragments;
mod line;
mod runs;

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::board_message::Body as Message;

const HEAP_BYTES: u32 = 160 * 1024;

/// What a board has answered, without its statuses.
fn replies(desk: &desk::Desk, node: usize) -> Vec<Reply> {
    let reply = |message: &Message| match message {
        Message::Reply(reply) => reply.body.clone().filter(|it| !matches!(it, Reply::Status(_))),
        _ => None,
    };
    desk.seats[node].messages.iter().filter_map(reply).collect()
}
