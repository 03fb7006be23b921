//! The largest experiment. Past a limit, it is refused before it can exhaust the machine.

/// Bytes of the experiment file itself.
pub const EXPERIMENT_BYTES: usize = 8 << 20;
/// Nodes.
pub const NODES: u32 = 10_000;
/// Seconds of experiment time: a week.
pub const DURATION_S: f64 = 7.0 * 24.0 * 3600.0;
/// Flows.
pub const FLOWS: u32 = 100_000;
/// Packets of all flows together.
pub const PACKETS: u64 = 20_000_000;
/// Generated waypoints of all nodes together.
pub const WAYPOINTS: usize = 5_000_000;
/// Changes of all links together, counting each direction.
pub const LINK_CHANGES: usize = 8_000_000;
/// Metres from the origin.
pub const COORDINATE_M: f64 = 1e9;
/// Directions between two nodes that ever have a link.
pub const LINKS: usize = 3_000_000;
/// Bytes of all the files that an experiment names.
pub const INPUT_BYTES: usize = 512 << 20;
/// Settings that replace the file's.
pub const SETTINGS: usize = 1000;
/// Bytes of those settings. One that is for every entry of a list counts once for each.
pub const SETTING_BYTES: usize = 2 << 20;
