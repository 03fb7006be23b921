//! A fleet of agents on one machine, each in a network namespace of its own, without root.
//!
//! A controller starts one *hub* process, which calls [`run_hub`]. The hub creates a user namespace
//! and, in an isolated network namespace, a Linux bridge. For each node it creates another network
//! namespace, with a veth pair to that bridge, and starts an agent there.
//!
//! The namespaces have no name in any file system. The hub exits when its standard input closes, its
//! agents die with it, and the kernel removes each namespace with its last process. So nothing is left
//! behind, however the controller ends.
//!
//! - `hub`: the hub process.
//! - `privilege`: creating and entering namespaces, and explaining why a system forbids that.
//! - `wiring`: the bridge and the veth pairs.

mod hub;
mod privilege;
mod wiring;

pub(crate) use hub::die_with_parent;
pub use hub::{HubEvent, run_hub};
pub use privilege::enter_node;

/// The earlier name of [`HubEvent`].
#[deprecated(since = "0.3.0", note = "renamed to `HubEvent`")]
pub type HubNews = HubEvent;

/// The mesh interface in each node's namespace.
pub const INTERFACE: &str = "mesh0";
/// The most nodes on one hub. A Linux bridge has at most 1,023 ports, and this one copies each frame to
/// all of them.
pub const MAX_NODES: u32 = 500;
