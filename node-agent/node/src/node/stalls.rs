//! Stalls: times in which a real-time host did not run the node, or its routing daemon.

use alloc::format;
use core::time::Duration;

use meshbed_proto::record::Body;
use meshbed_proto::{EventKind, PacketId, Stall};
use meshbed_routing::Instant;

use super::Node;

/// A host that misses a deadline by more than this has stalled. A busy scheduler is far quicker.
pub const STALL_THRESHOLD: Duration = Duration::from_millis(250);
/// The longest time between two deadlines, even on an idle node. A stall that is longer than this
/// plus [`STALL_THRESHOLD`] is therefore always detected.
pub const STALL_CHECK_INTERVAL: Duration = Duration::from_millis(200);
/// How many stalls are described in the log whatever their length. A later one is described only if
/// it is twice as long as every one described before, which bounds their number.
const ALWAYS_DESCRIBED: u32 = 3;

#[derive(Default)]
pub(super) struct StallWatch {
    /// When the host last showed that it was running. It is 0 at first, so a late start is a stall.
    pub awake_at: Instant,
    /// The end of the latest stall. The samples and packets that were due before it are skipped.
    stalled_until: Instant,
    described: u32,
    longest_described: Duration,
}

impl Node {
    /// When a real-time host must next call [`Self::handle_wake`]. It is never later than
    /// [`Self::poll_timeout`].
    pub fn poll_wake(&self) -> Instant {
        self.poll_timeout().min(self.stalls.awake_at + STALL_CHECK_INTERVAL)
    }

    /// Tells the node that its host is running, and returns whether the host has just stalled. A
    /// real-time host calls this before each [`Self::handle_timeout`], with the same `now`.
    ///
    /// A stall marks the run as disturbed. The node takes no samples for that time, except the run's
    /// last, and its packets that were due are lost with the cause `testbed`.
    pub fn handle_wake(&mut self, now: Instant) -> bool {
        let due = self.poll_wake().max(self.stalls.awake_at);
        self.stalls.awake_at = self.stalls.awake_at.max(now);
        if now - due <= STALL_THRESHOLD {
            return false;
        }
        self.stalls.stalled_until = now;
        // Routes that expired during the stall stayed in use until now.
        self.refresh_routes();
        self.routes_since = self.routes_since.max(now.min(self.end));
        self.record_stall(
            due,
            now,
            "stalled",
            "the host did not keep up, or the node was stopped. The node sent nothing, took no \
             samples and changed no links or routes in that time",
        );
        true
    }

    /// Records that the node's routing daemon did not run between `from` and `until`.
    pub fn handle_daemon_stall(&mut self, from: Instant, until: Instant) {
        self.record_stall(
            from,
            until,
            "its routing daemon stalled",
            "the process was stopped, or got no CPU time",
        );
    }

    /// Corrects the send time of a packet from [`Self::poll_outgoing`], so that the host's work in
    /// between does not count as delay. Call it in the order of sending, before
    /// [`Self::take_records`].
    pub fn handle_sent(&mut self, at: Instant, packet: PacketId) {
        let uncorrected = &mut self.records[self.corrected_records..];
        let is_its_record = |body: &Option<Body>| *body == Some(Body::PacketSent(packet));
        if let Some(index) = uncorrected.iter().position(|record| is_its_record(&record.body)) {
            uncorrected[index].at_us = at.as_micros();
            self.corrected_records += index + 1;
        }
    }

    pub(super) fn was_stalled_at(&self, due: Instant) -> bool {
        due < self.stalls.stalled_until
    }

    fn record_stall(&mut self, from: Instant, until: Instant, what: &str, cause: &str) {
        let from = from.min(self.end);
        let duration_us = (until.min(self.end) - from).as_micros() as u64;
        self.record(from, Body::Stall(Stall { duration_us }));

        let (length, watch) = (until - from, &mut self.stalls);
        if watch.described >= ALWAYS_DESCRIBED && length < 2 * watch.longest_described {
            return;
        }
        watch.described += 1;
        watch.longest_described = watch.longest_described.max(length);
        let [from_s, length_s] = [from - Instant::ZERO, length].map(|time| time.as_secs_f64());
        let past_the_end = if until > self.end { " until after the end" } else { "" };
        let detail = format!(
            "{what} for {length_s:.1} s, from {from_s:.1} s{past_the_end}: {cause}, so losses, \
             delays and route changes from then on may not be the protocol's. Repeat the run"
        );
        self.log(from, EventKind::Disturbance, detail);
    }
}
