//! What a real device adds to a node: sensors, and resuming a run after a reset.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use meshbed_proto::node_event::Action;
use meshbed_proto::record::Body;
use meshbed_proto::{
    Amended, EventKind, Fix, LinkReport, Power, Resumption, RouteChange, RouteUpdate,
};
use meshbed_routing::Instant;

use super::{Node, SAMPLE_INTERVAL};
use crate::control_totals::ControlTotals;
use crate::position::PositionSource;

impl Node {
    /// Receives a power sensor's totals since the sensor started. Call this ten times a second, even
    /// while the sensor is lost, starting just before the first [`Self::handle_timeout`].
    pub fn handle_power(&mut self, now: Instant, totals: Power) {
        let metering = self.battery.metering.get_or_insert_default();
        let was_lost = metering.is_lost();
        metering.update(totals);
        match (was_lost, metering.is_lost()) {
            (false, true) => self.log(now, EventKind::SensorLost, "power".into()),
            (true, false) => self.log(now, EventKind::SensorBack, "power".into()),
            _ => {}
        }
    }

    /// Receives a GPS fix, or `None` if the receiver has no recent fix. A node that has a
    /// planned track ignores it.
    pub fn handle_fix(&mut self, now: Instant, fresh: Option<Fix>) {
        let PositionSource::Sensed { fix, .. } = &mut self.position else { return };
        let had_fix = core::mem::replace(fix, fresh).is_some();
        match (had_fix, fresh.is_some()) {
            (true, false) => self.log(now, EventKind::SensorLost, "position".into()),
            (false, true) if self.next_sample != Instant::ZERO => {
                self.log(now, EventKind::SensorBack, "position".into())
            }
            _ => {}
        }
        if fresh.is_none()
            && self.needs().position
            && !core::mem::replace(&mut self.has_reported_no_fix, true)
        {
            let detail = format!(
                "it had no GPS fix at {:.1} s, so its protocol chose routes without the node's \
                 position; check the receiver and its view of the sky, and repeat the run",
                (now - Instant::ZERO).as_secs_f64()
            );
            self.log(now, EventKind::Disturbance, detail);
        }
    }

    /// Receives the radio's statistics for a peer, for the next sample: the signal and the rate, and the
    /// retries and failures since the last call.
    pub fn handle_radio_link(&mut self, report: LinkReport) {
        if let Some(links) = self.links.as_mut().filter(|_| report.peer < self.node_count) {
            links.add_radio(report);
        }
    }

    /// When the next sample is due, so that a host can ask its radio just before.
    pub fn next_sample(&self) -> Instant {
        self.next_sample.min(self.end)
    }

    /// Makes a new node resume its run at `now`, after its device has reset. Call it before
    /// anything else.
    ///
    /// The protocol starts with empty tables, totals continue from the last sample, and the packets
    /// that were due meanwhile are never sent. If the run has ended meanwhile, the node finishes.
    pub fn resume(&mut self, now: Instant, resumption: &Resumption) {
        self.stalls.awake_at = now;
        let now = now.min(self.end);
        let reported = Instant::from_micros(resumption.reported_us).min(now);
        let interval_us = SAMPLE_INTERVAL.as_micros() as u64;
        let sampled = Instant::from_micros(reported.as_micros() / interval_us * interval_us);
        self.log(reported, EventKind::Outage, resumption.cause.clone());
        let withdraw = |destination| RouteChange { destination, next_hop: None, hops: None };
        let nodes =
            (0..self.node_count).filter(|node| *node != self.number).map(withdraw).collect();
        self.record_routes(reported, RouteUpdate { nodes, networks: Vec::new() });

        if let Some(sample) = &resumption.sample {
            self.routing.totals = ControlTotals::from_sample(sample);
            self.battery.resume(sampled, sample, now);
            self.next_sample = sampled + SAMPLE_INTERVAL;
            // These events are in the log already. The sample includes the effect of those before it.
            while let Some(event) =
                self.events.pop_front_if(|event| event.at_us <= reported.as_micros())
            {
                match event.action {
                    Some(Action::SwitchedOn(on)) => self.switched_on = on,
                    Some(Action::Charge(charge)) if event.at_us > sampled.as_micros() => {
                        self.battery.set_charge(charge)
                    }
                    Some(Action::Charge(_)) | None => {}
                }
            }
        }
        self.traffic.skip_to(now.max(reported + core::time::Duration::from_micros(1)));
        self.routing.stop();
        self.routing.reseed(now);
        self.up = false;
        self.update_power(now, Default::default(), now);
        self.next_sample = self
            .next_sample
            .max(Instant::from_micros(now.as_micros().next_multiple_of(interval_us)));
        self.log(now, EventKind::Resumed, String::new());
        // The plan may include an amendment that the earlier process did not live to confirm.
        if self.amended > 0 {
            self.record(now, Body::Amended(Amended { intervention: self.amended }));
        }
    }

    pub(super) fn report_links(&mut self) -> Vec<LinkReport> {
        let Some(links) = &mut self.links else { return Vec::new() };
        for (peer, willingness) in self.routing.willingness_heard() {
            links.set_willingness(peer, willingness);
        }
        links.take()
    }
}
