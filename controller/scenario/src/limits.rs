//! The size limits of an experiment. A larger one is rejected before it can exhaust the machine.

/// Bytes of the experiment file itself.
pub const EXPERIMENT_BYTES: usize = 8 << 20;
/// Nodes.
pub const NODES: u32 = 10_000;
/// Seconds of experiment time: a week.
pub const DURATION_S: f64 = 7.0 * 24.0 * 3600.0;
/// Traffic flows.
pub const FLOWS: u32 = 100_000;
/// Packets of all flows together.
pub const PACKETS: u64 = 20_000_000;
/// Generated waypoints of all nodes together.
pub const WAYPOINTS: usize = 5_000_000;
/// Changes of all links together. Each direction of a link counts separately.
pub const LINK_CHANGES: usize = 8_000_000;
/// The largest distance from the origin on each axis, in metres.
pub const COORDINATE_M: f64 = 1e9;
/// Links that are open at some time in the run. Each direction counts separately.
pub const LINKS: usize = 3_000_000;
/// Bytes of all the files that an experiment names.
pub const INPUT_BYTES: usize = 512 << 20;
/// Overrides, such as `--set` gives.
pub const SETTINGS: usize = 1000;
/// Bytes of all overrides. An override that applies to every entry of a list counts once per entry.
pub const SETTING_BYTES: usize = 2 << 20;
