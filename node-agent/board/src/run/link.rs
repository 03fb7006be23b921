//! A node's packets, on their way to and from the air.

use meshbed_node::{Frame, Instant};
use meshbed_proto::record::Body;
use meshbed_proto::{LinkReport, LossCause};
use rand::RngExt;

use super::Run;
use crate::air::{self, BROADCAST, Outcome, RATE, Reception, Transmission};

impl Run {
    /// The gate is below the protocol, and above the radio's acknowledgements, as on Linux.
    pub fn handle_reception(&mut self, now_us: u64, reception: Reception<'_>) {
        let Some(now) = self.time_at(now_us) else { return };
        let sender = self.peers.iter().position(|address| *address == reception.sender);
        let Some(sender) = sender.map(|sender| sender as u32) else { return };
        let is_unicast = reception.receiver != BROADCAST;
        let passage = self.gate.open().find(|(peer, _)| *peer == sender).map(|(_, shares)| shares);
        let is_up = self.stack.node.is_up();
        let Some(passage) = passage.filter(|_| is_up) else {
            let cause = if is_up { LossCause::LinkGone } else { LossCause::DeadNode };
            return self.turn_away(now, air::packet_start(reception.bytes), cause);
        };

        self.airtime.receive_us += air::frame_us(reception.bytes.len());
        if is_unicast {
            self.airtime.transmit_us += RATE.acknowledgement_us();
        }
        let Some(packet) = self.reassembler.push(now_us, reception.sender, reception.bytes) else {
            return;
        };
        // Whole packets are thinned, so that a share means the same whatever their size.
        let share = if is_unicast { passage.unicast } else { passage.broadcast };
        if self.random.random::<f32>() >= share {
            return self.turn_away(now, Some(&packet), LossCause::LossyLink);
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
        let (packet, bytes) = self.queue.next_piece()?;
        if self.captures && self.queue.is_between_packets() {
            let frame = packet.to_ethernet(self.stack.node.number());
            self.stack.node.record(now, Body::Frame(frame));
        }
        self.in_flight_bytes = Some(bytes.len());
        let receiver = packet.receiver.and_then(|node| self.peers.get(node as usize));
        Some(Transmission { receiver: *receiver.unwrap_or(&BROADCAST), bytes })
    }

    /// A packet of which one piece fails is given up.
    pub fn handle_outcome(&mut self, now_us: u64, outcome: Outcome) {
        let Some((now, bytes)) = self.time_at(now_us).zip(self.in_flight_bytes.take()) else {
            return;
        };
        let receiver = self.queue.next_piece().and_then(|(packet, _)| packet.receiver);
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
                let packet = self.queue.pop();
                self.lose(now, packet, LossCause::LinkGone);
                self.stack.node.handle_link_failure(now, peer);
            }
            (Outcome::Refused, _) | (Outcome::Unacknowledged, None) => {
                let packet = self.queue.pop();
                self.dropped = self.dropped.saturating_add(receiver.is_none().into());
                self.lose(now, packet, LossCause::Testbed);
            }
        }
    }

    /// Queues what the node has to send. A node that is down is silent at once.
    pub(super) fn enqueue(&mut self, now: Instant) {
        while let Some(packet) = self.stack.poll_frame() {
            if packet.receiver.is_some_and(|node| node as usize >= self.peers.len()) {
                self.lose(now, Some(packet), LossCause::NoRoute);
            } else {
                let refused = self.queue.push(packet).err();
                self.lose(now, refused, LossCause::Queue);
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
            self.lose(now, packet, cause);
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

    fn lose(&mut self, now: Instant, frame: Option<Frame>, cause: LossCause) {
        if let Some(packet) = frame.and_then(|frame| frame.packet) {
            self.stack.node.handle_loss(now, packet, cause);
        }
    }

    /// Records the loss if `start` is that of a flow's packet. Its sender has seen it acknowledged.
    fn turn_away(&mut self, now: Instant, start: Option<&[u8]>, cause: LossCause) {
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
