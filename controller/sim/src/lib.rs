//! The virtual-time backend. It runs the same [`meshbed_node::Node`] as devices do, and carries the
//! encoded IP packets between nodes over a model of 802.11.
//!
//! - `simulation`: [`Simulation`], which connects the nodes, the link schedule and the medium.
//! - `medium`: 802.11's distributed coordination function (DCF), frame by frame.
//! - `event_queue`: the timers of all nodes, in order of deadline.
//!
//! # Example
//!
//! Simulate three nodes in a line, and count the packets that cross it:
//!
//! ```
//! use meshbed_proto::record::Body;
//! use meshbed_scenario::Source;
//! use meshbed_sim::Simulation;
//!
//! let experiment = r#"
//!     duration = "30s"
//!     nodes.count = 3
//!     mobility.model = "line"
//!     traffic = [{ from = 0, to = 2, rate = 4, start = "20s", stop = "25s" }]
//! "#;
//! let plan = Source::from_text("line.toml", experiment, Default::default())?.plan()?;
//!
//! let mut simulation = Simulation::new(&plan, false)?;
//! let mut delivered = 0;
//! while !simulation.is_finished() {
//!     simulation.advance(simulation.now_us() + 1_000_000);
//!     for record in simulation.take_telemetry().into_iter().flat_map(|batch| batch.records) {
//!         if let Some(Body::PacketReceived(packet)) = record.body {
//!             assert_eq!(packet.hops, Some(2));
//!             delivered += 1;
//!         }
//!     }
//! }
//! assert_eq!(delivered, 20);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod event_queue;
mod medium;
mod simulation;

pub use simulation::Simulation;
