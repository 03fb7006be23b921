//! Limits on a campaign's size. A campaign that exceeds one is rejected before any run starts.

/// Bytes of the campaign file itself.
pub const FILE_BYTES: usize = 1 << 20;
/// Axes.
pub const AXES: usize = 16;
/// Combinations of the axes' values.
pub const POINTS: usize = 10_000;
/// Points times seeds.
pub const RUNS: usize = 100_000;
/// Repeats of one disturbed run.
pub const REPEATS: u32 = 100;
/// Bytes of all the campaign's experiments and the files that they refer to.
pub const INPUT_BYTES: usize = 512 << 20;
