//! The virtual-time backend. It runs the same [`meshbed_node::Node`] as devices do, and carries the
//! encoded IP packets between nodes over a model of 802.11.
//!
//! - `simulation`: [`Simulation`], which joins nodes, the link schedule and the medium.
//! - `medium`: the distributed coordination function, frame by frame.
//! - `agenda`: the event queue.

mod agenda;
mod medium;
mod simulation;

pub use simulation::Simulation;
