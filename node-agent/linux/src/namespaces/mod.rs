//! A fleet of agents on one machine, each in a network namespace of its own, without root.
//!
//! A controller starts one *hub* process, which calls [`run_hub`]. The hub makes a user namespace,
//! a bridge in a network namespace with no way out, and for each node another namespace with a
//! veth to that bridge and an agent in it.
//!
//! Nothing has a name in any file system. The hub ends when its standard input closes, its agents
//! die with it, and the kernel removes each namespace with its last process. So nothing is left,
//! however the controller ends.
//!
//! - `hub`: that process.
//! - `privilege`: entering namespaces, and why a system may forbid it.
//! - `wiring`: the bridge and the veths.

mod hub;
mod privilege;
mod wiring;

pub(crate) use hub::die_with_parent;
pub use hub::{HubNews, run_hub};
pub use privilege::enter_node;

/// The mesh interface in each node's namespace.
pub const INTERFACE: &str = "mesh0";
/// The most nodes on one hub. A bridge has 1,023 ports, and each frame is copied to them all.
pub const MAX_NODES: u32 = 500;
