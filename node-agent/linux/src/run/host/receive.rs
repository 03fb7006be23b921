//! Reads a run's sockets. Each function reads at most `limit` packets.

use anyhow::Result;
use meshbed_node::{Instant, STALL_THRESHOLD};
use meshbed_proto::record::Body;

use super::{Host, RoutingProcess};
use crate::arrival::ClockReading;
use crate::clock::RunClock;

impl Host {
    /// A socket that is not `readable` was empty when it was polled, after the previous step began.
    pub(super) fn note_empty_sockets(&mut self, reading: ClockReading, readable: &[bool]) {
        let Some(before_poll) = self.last_step.replace(reading) else { return };
        let control = match &mut self.routing {
            RoutingProcess::Node(socket) => Some(&mut socket.udp.receiver),
            RoutingProcess::Daemon(_) => None,
        };
        let receivers = [control, Some(&mut self.data.receiver), self.capture.as_mut()];
        for (receiver, _) in receivers.into_iter().zip(readable).filter(|(_, ready)| !**ready) {
            receiver.into_iter().for_each(|receiver| receiver.arrivals.set_empty(before_poll));
        }
    }

    pub(super) fn receive_data(&mut self, clock: RunClock, limit: usize) -> Result<()> {
        for _ in 0..limit {
            let Some(datagram) = self.data.receiver.receive(&mut self.buffer)? else {
                self.last_step.inspect(|reading| self.data.receiver.arrivals.set_empty(*reading));
                break;
            };
            let reading = self.wall_clock.read(clock);
            let arrival = self.data.receiver.arrivals.arrival(datagram.stamp_us, reading);
            let payload = &self.buffer[..datagram.length];
            self.node.handle_data(arrival.unwrap_or(reading.now), payload, datagram.time_to_live);
        }
        Ok(())
    }

    /// Packets that have waited through a stall are discarded. The protocol would take them as news,
    /// keep links that may be gone for another validity time, and forward them in a burst.
    pub(super) fn receive_control(
        &mut self,
        clock: RunClock,
        now: Instant,
        limit: usize,
        has_stalled: bool,
    ) -> Result<()> {
        let RoutingProcess::Node(socket) = &mut self.routing else { return Ok(()) };
        let receiver = &mut socket.udp.receiver;
        for _ in 0..limit {
            let Some(datagram) = receiver.receive(&mut self.buffer)? else {
                self.last_step.inspect(|reading| receiver.arrivals.set_empty(*reading));
                break;
            };
            let is_stale = has_stalled
                && (receiver.arrivals.arrival(datagram.stamp_us, self.wall_clock.read(clock)))
                    .is_none_or(|arrival| now - arrival > STALL_THRESHOLD);
            if let Some(source) = datagram.source.filter(|_| !is_stale) {
                let payload = &self.buffer[..datagram.length];
                self.node.handle_control_datagram(now, source, datagram.time_to_live, payload);
            }
        }
        Ok(())
    }

    pub(super) fn record_frames(&mut self, clock: RunClock, limit: usize) -> Result<()> {
        let Some(capture) = &mut self.capture else { return Ok(()) };
        let was_complete = capture.dropped() == 0;
        for _ in 0..limit {
            let Some(frame) = capture.receive(&mut self.buffer)? else {
                self.last_step.inspect(|reading| capture.arrivals.set_empty(*reading));
                break;
            };
            let reading = self.wall_clock.read(clock);
            let sent_at = capture.arrivals.arrival(frame.stamp_us, reading).unwrap_or(reading.now);
            self.node.record(sent_at, Body::Frame(self.buffer[..frame.length].to_vec()));
        }
        if was_complete && capture.dropped() > 0 {
            let warning = "the capture lacks frames, because they were sent faster than the agent \
                           could store them; the metrics do not depend on it. Send less, or raise \
                           net.core.rmem_max";
            self.warn(clock.now(), warning.into());
        }
        Ok(())
    }
}
