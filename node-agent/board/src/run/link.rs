//! The link layer of a run: passing packets between the node and the radio.

use meshbed_node::{Frame, Instant};
use meshbed_proto::record::Body;
use meshbed_proto::{LinkReport, LossCause};
use rand::RngExt;

use super::Run;
use crate::air::{self, BROADCAST, Outcome, RATE, Reception, Transmission};

impl Run {
    /// Passes a received frame through the link gate to the node. As on Linux, the gate is below
    /// the protocol but above the radio, which has already acknowledged the frame.
    pub fn handle_reception(&mut self, now_us: u64, reception: Reception<'_>) {
        let Some(now) = self.time_at(now_us) else { return };
        let sender = self.peers.iter().position(|address| *address == reception.sender);
        let Some(sender) = sender.map(|sender| sender as u32) else { return };
        let is_unicast = reception.receiver != BROADCAST;
        let delivery =
            self.gate.open().find(|(peer, _)| *peer == sender).map(|(_, delivery)| delivery);
        let is_up = self.stack.node.is_up();
        let Some(delivery) = delivery.filter(|_| is_up) else {
            let cause = if is_up { LossCause::LinkGone } else { LossCause::DeadNode };
            return self.record_gate_drop(now, air::packet_start(reception.bytes), cause);
        };

        self.airtime.receive_us += air::frame_us(reception.bytes.len());
        if is_unicast {
            self.airtime.transmit_us += RATE.acknowledgement_us();
        }
        let Some(packet) = self.reassembler.push(now_us, reception.sender, reception.bytes) else {
            return;
        };
        // The gate drops whole packets, not fragments, so its loss rate does not depend on packet
        // size.
        let probability = if is_unicast { delivery.unicast } else { delivery.broadcast };
        if self.random.random::<f32>() >= probability {
            return self.record_gate_drop(now, Some(&packet), LossCause::LossyLink);
        }
        self.stack.node.handle_radio_link(LinkReport {
            peer: sender,
            signal_dbm: Some(reception.signal_dbm.into()),
            ..LinkReport::default()
        });
        self.stack.handle_frame(now, &packet);
        self.enqueue(now);
    }

    pub fn poll_transmission(&mut self, now_us: u64) -> Option<Transmission> {
        let now = self.time_at(now_us)?;
        let (packet, bytes) = self.queue.next_fragment()?;
        if self.captures && self.queue.is_between_packets() {
            let frame = packet.to_ethernet(self.stack.node.number());
            self.stack.node.record(now, Body::Frame(frame));
        }
        self.in_flight_bytes = Some(bytes.len());
        let receiver = packet.receiver.and_then(|node| self.peers.get(node as usize));
        Some(Transmission { receiver: *receiver.unwrap_or(&BROADCAST), bytes })
    }

    /// Processes the result of a transmission. If one fragment fails, the whole packet is dropped.
    pub fn handle_outcome(&mut self, now_us: u64, outcome: Outcome) {
        let Some((now, bytes)) = self.time_at(now_us).zip(self.in_flight_bytes.take()) else {
            return;
        };
        let receiver = self.queue.next_fragment().and_then(|(packet, _)| packet.receiver);
        if outcome != Outcome::Refused {
            self.airtime.transmit_us += air::frame_us(bytes);
        }
        match (outcome, receiver) {
            (Outcome::Sent, None) => self.queue.advance(),
            (Outcome::Sent, Some(peer)) => {
                self.airtime.receive_us += RATE.acknowledgement_us();
                self.report_unicast(peer, 0);
                self.queue.advance();
            }
            (Outcome::Unacknowledged, Some(peer)) => {
                self.report_unicast(peer, 1);
                if let Some(frame) = self.queue.pop() {
                    self.stack.handle_send_failure(now, &frame, LossCause::LinkGone);
                }
                self.enqueue(now);
            }
            (Outcome::Refused, _) | (Outcome::Unacknowledged, None) => {
                let packet = self.queue.pop();
                // A control packet gets no loss record, so it is counted here.
                let is_control = packet.as_ref().is_some_and(|frame| frame.packet.is_none());
                self.dropped = self.dropped.saturating_add(is_control.into());
                self.record_loss(now, packet, LossCause::Testbed);
            }
        }
    }

    /// Moves the node's outgoing packets to the transmit queue. If the node is down, the queue is
    /// emptied, so that the node stops transmitting at once.
    pub(super) fn enqueue(&mut self, now: Instant) {
        while let Some(packet) = self.stack.poll_frame() {
            if packet.receiver.is_some_and(|node| node as usize >= self.peers.len()) {
                self.record_loss(now, Some(packet), LossCause::NoRoute);
            } else {
                let overflow = self.queue.push(packet).err();
                self.record_loss(now, overflow, LossCause::Queue);
            }
        }
        if !self.stack.node.is_up() {
            self.flush(now, LossCause::DeadNode);
        }
    }

    pub(super) fn flush(&mut self, now: Instant, cause: LossCause) {
        self.in_flight_bytes = None;
        while self.queue.len() > 0 {
            let packet = self.queue.pop();
            self.record_loss(now, packet, cause);
        }
    }

    fn report_unicast(&mut self, peer: u32, failures: u32) {
        self.stack.node.handle_radio_link(LinkReport {
            peer,
            rate_kbps: Some(RATE.kbps()),
            failures: Some(failures),
            ..LinkReport::default()
        });
    }

    fn record_loss(&mut self, now: Instant, frame: Option<Frame>, cause: LossCause) {
        if let Some(packet) = frame.and_then(|frame| frame.packet) {
            self.stack.node.handle_loss(now, packet, cause);
        }
    }

    /// Records a received packet that the gate drops, if `start` is the start of a flow's packet.
    /// The sender cannot record this loss, because its frame was acknowledged.
    fn record_gate_drop(&mut self, now: Instant, start: Option<&[u8]>, cause: LossCause) {
        let header_bytes = self.family.header_bytes() as usize;
        let payload = start.and_then(|start| {
            let port = start.get(header_bytes - 6..header_bytes - 4)?;
            start.get(header_bytes..).filter(|_| port == meshbed_node::DATA_PORT.to_be_bytes())
        });
        if let Some(packet) = payload.and_then(|payload| self.stack.node.identify(payload)) {
            self.stack.node.handle_loss(now, packet, cause);
        }
    }
}
