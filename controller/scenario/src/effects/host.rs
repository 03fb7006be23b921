//! What runs a node, as far as that decides which settings have an effect.

/// The kinds of machine that run nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum HostKind {
    /// The simulator.
    Simulator,
    /// A Linux agent on a veth or a cable, such as a node of a `local` run.
    WiredLinux,
    /// A Linux agent on Wi-Fi.
    WirelessLinux,
    /// An ESP32 board.
    Board,
}

/// The machine that runs one node. [`Plan::ignored_settings`](crate::Plan::ignored_settings) takes it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Host {
    /// The kind of machine.
    pub kind: HostKind,
    /// The machine measures its power.
    pub power_sensor: bool,
    /// The timers, such as `tc_interval`, that the machine's definition of the node's routing daemon
    /// has no placeholder for.
    pub unused_timers: Vec<String>,
}

impl Host {
    /// A machine without a power sensor, which passes every timer to a daemon.
    pub fn new(kind: HostKind) -> Self {
        Self { kind, power_sensor: false, unused_timers: Vec::new() }
    }

    pub(super) fn is_linux(&self) -> bool {
        matches!(self.kind, HostKind::WiredLinux | HostKind::WirelessLinux)
    }
}
