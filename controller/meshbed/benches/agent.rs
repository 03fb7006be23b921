//! What an agent costs its device.

fn main() {}
