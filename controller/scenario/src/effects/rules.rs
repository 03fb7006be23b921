//! The conditions under which a key has no effect. Each rule returns the rest of a warning that
//! starts with the key's name.

use meshbed_input::document::Table;

use super::host::{Host, HostKind};
use crate::node::PlannedNode;
use crate::parameters::may_read_radio_range;
use crate::plan::Plan;
use crate::propagation::Propagation;

/// The only rate at which a board sends.
const BOARD_KBPS: u32 = 1000;
/// The default of `radio.rate`.
const DEFAULT_KBPS: u32 = 11_000;

/// One key, as it applies to one node.
pub(super) struct Case<'a> {
    pub plan: &'a Plan,
    pub node: &'a PlannedNode,
    /// The key, without its table's path.
    pub key: &'a str,
}

/// Also takes the table that holds the key.
pub(super) type VoidRule = fn(&Case<'_>, &Table) -> Option<&'static str>;
pub(super) type HostRule = fn(&Case<'_>, &Host) -> Option<&'static str>;

pub(super) fn range(case: &Case<'_>, _: &Table) -> Option<&'static str> {
    if case.plan.radio.range_m.is_none() {
        return Some("has no effect, because the graph gives the links, whatever their length");
    }
    let is_by_distance = matches!(case.plan.schedule_inputs.propagation, Propagation::Distance(_));
    let is_read = || case.node.settings().is_some_and(|settings| may_read_radio_range(&settings));
    (!is_by_distance && !is_read()).then_some(
        "has no effect, because real and recorded links ignore it, and the protocol does not read it",
    )
}

pub(super) fn exponent(case: &Case<'_>, table: &Table) -> Option<&'static str> {
    let Propagation::Distance(rings) = &case.plan.schedule_inputs.propagation else { return None };
    (table.has("range") && rings.steps.len() == 1 && rings.spread == 0.0).then_some(
        "has no effect, because `range` is given and there is neither fading nor shadowing",
    )
}

pub(super) fn movement(case: &Case<'_>, table: &Table) -> Option<&'static str> {
    let track = &case.node.track;
    let moves = track
        .windows(2)
        .any(|leg| [leg[0].x, leg[0].y, leg[0].z] != [leg[1].x, leg[1].y, leg[1].z]);
    // A replay pairs recorded links with the trace of the same run, which is no mistake.
    let is_trace =
        table.get("model").is_some_and(|model| model.text().is_ok_and(|name| name == "trace"));
    let is_recorded = matches!(case.plan.schedule_inputs.propagation, Propagation::Recorded(_));
    (moves && (case.plan.radio.real || is_recorded && !is_trace)).then_some(
        "has no effect on real or recorded links: the movement changes only the map, and the positions that protocols read",
    )
}

pub(super) fn origin(case: &Case<'_>, _: &Table) -> Option<&'static str> {
    case.node.track.is_empty().then_some("has no effect, because the nodes have no positions")
}

pub(super) fn deviation(_: &Case<'_>, table: &Table) -> Option<&'static str> {
    (table.get("alpha")?.as_number() == Some(1.0))
        .then_some("has no effect, because `alpha` is 1: the nodes keep their speed and direction")
}

pub(super) fn pitch_deviation(case: &Case<'_>, table: &Table) -> Option<&'static str> {
    let height = table.get("area")?.list().get(2).and_then(|height| height.as_number());
    if height.is_some_and(|height| height > 0.0) {
        return deviation(case, table);
    }
    Some("has no effect, because `area` has no height: the nodes stay level")
}

pub(super) fn energy_model(case: &Case<'_>, _: &Table) -> Option<&'static str> {
    (case.node.measured_energy && is_only_for_the_model(case))
        .then_some("has no effect, because the energy is measured and not modelled")
}

pub(super) fn energy_model_on_host(case: &Case<'_>, host: &Host) -> Option<&'static str> {
    let is_automatic = !case.node.measured_energy && !case.node.battery.always_modelled;
    (is_automatic && host.power_sensor && is_only_for_the_model(case)).then_some(
        "has no effect on a device with a power sensor, whose energy is measured; set battery.energy = \"modelled\" to use it",
    )
}

/// The voltage also converts a capacity in mAh to joules.
fn is_only_for_the_model(case: &Case<'_>) -> bool {
    case.key != "voltage" || case.node.battery.capacity_j.is_none()
}

pub(super) fn rate(case: &Case<'_>, host: &Host) -> Option<&'static str> {
    let radio = case.plan.radio;
    let kbps = if case.key == "rate" { radio.unicast } else { radio.broadcast }.kbps();
    if host.kind == HostKind::Board && kbps != BOARD_KBPS {
        return Some(
            "has no effect on boards: they send at 1 Mb/s, and delays and energy are those of that rate",
        );
    }
    (host.is_linux() && kbps != DEFAULT_KBPS).then_some(
        "has no effect on the throughput or delay of Linux agents, which send as fast as their interface can: it changes only the modelled energy. Use --on sim to study the rate",
    )
}

pub(super) fn queue(_: &Case<'_>, host: &Host) -> Option<&'static str> {
    match host.kind {
        HostKind::Simulator => None,
        HostKind::Board => Some(
            "has no effect on boards: their queue holds 32 packets or 8 KiB, and delays and losses are those of that queue",
        ),
        HostKind::WiredLinux | HostKind::WirelessLinux => Some(
            "has no effect on Linux agents: delays and losses are those of the interface's own queue. Use --on sim to study the queue",
        ),
    }
}

pub(super) fn link_feedback(case: &Case<'_>, host: &Host) -> Option<&'static str> {
    if case.node.protocol.setting(case.key) != Some("true") {
        return None;
    }
    if host.kind == HostKind::Board && !case.plan.radio.real {
        return Some(
            "has no effect on boards when the schedule closes a link, because the radio still acknowledges the frames: such a link is used until it times out. Use --on sim to study link feedback",
        );
    }
    host.is_linux().then_some(
        "has no effect on Linux agents, which are not told of unacknowledged frames: a broken link is used until it times out, so the results are those without link feedback. Use --on sim to study it",
    )
}

pub(super) fn queue_load(case: &Case<'_>, host: &Host) -> Option<&'static str> {
    (host.kind == HostKind::WiredLinux && case.node.settings()?.needs().queue).then_some(
        "chooses a protocol that reads the load of the transmit queue, but the queue of a local or wired node stays empty: the load has no effect on its routes. Use --on sim to study the load",
    )
}

pub(super) fn daemon_timer(case: &Case<'_>, host: &Host) -> Option<&'static str> {
    let is_unused = |timer: &str| host.unused_timers.iter().any(|unused| unused == timer);
    // An interval also acts through its validity time, whose default is a multiple of the interval.
    let validity = case.key.replace("_interval", "_validity");
    (case.node.protocol.daemon().is_some() && is_unused(case.key) && is_unused(&validity)).then_some(
        "has no effect on the routing daemon, which keeps its own timer: the daemon's definition has no placeholder for it",
    )
}
