//! 802.11's distributed coordination function (DCF), frame by frame.
//!
//! A signal reaches exactly the nodes to which the link schedule has a link open. Any two signals
//! that overlap at a node collide, and that node receives neither.
//!
//! - `station`: one radio's carrier sense and backoff.
//! - `timing`: the standard's constants.
//! - this file: queues, transmissions, acknowledgements and retries.

mod station;
mod timing;

use meshbed_node::airtime::UNICAST_ATTEMPTS;
use meshbed_node::{Frame, Meters};
use meshbed_proto::{LossCause, PacketId};
use meshbed_scenario::random::Stream;
use meshbed_scenario::{Link, LinkChange, Radio};

use self::station::{Attempt, Reception, Signal, Station};
use self::timing::Timing;
use crate::event_queue::{EventQueue, NEVER, Timer};

/// The events that the medium reports to the nodes.
pub(crate) trait Listener {
    /// `node` transmits `frame` for the first time. Retries are not reported.
    fn sent(&mut self, node: u32, frame: &Frame);
    fn received(&mut self, node: u32, frame: &Frame);
    /// A flow's packet was lost at `node`.
    fn lost(&mut self, node: u32, packet: PacketId, cause: LossCause);
    /// `node` ran out of retries for a unicast frame. If the frame carries a flow's packet, the
    /// node either routes that packet again or records its loss with `cause`.
    fn retries_exhausted(&mut self, node: u32, frame: &Frame, cause: LossCause);
}

pub(crate) struct Medium {
    pub events: EventQueue,
    /// The current time, which the caller advances.
    pub now_us: u64,
    stations: Vec<Station>,
    radio: Radio,
    timing: Timing,
}

impl Medium {
    pub fn new(nodes: usize, radio: Radio, seed: u64) -> Self {
        let timing = Timing::new(radio.unicast, radio.broadcast);
        let stations = (0..nodes as u64)
            .map(|node| Station::new(Stream::Medium.random(seed, node), &timing))
            .collect();
        Self { events: EventQueue::new(nodes), now_us: 0, stations, radio, timing }
    }

    /// Opens, changes or closes a link. A transmission in progress keeps the links that it started
    /// with.
    pub fn change_link(&mut self, change: &LinkChange) {
        let links = &mut self.stations[change.sender as usize].links;
        links.retain(|(receiver, _)| *receiver != change.receiver);
        if let Some(link) = change.link {
            links.insert(
                links.partition_point(|(receiver, _)| *receiver < change.receiver),
                (change.receiver, link),
            );
        }
    }

    pub fn meters(&mut self, node: u32) -> Meters {
        let station = &mut self.stations[node as usize];
        let mut meters = Meters::default();
        meters.airtime = station.airtime(self.now_us);
        meters.queued_frames = Some(station.queue.len() as u32);
        meters.queue_capacity = Some(self.radio.queue_frames);
        meters
    }

    pub fn enqueue(&mut self, node: u32, frame: Frame, listener: &mut impl Listener) {
        let station = &mut self.stations[node as usize];
        if !station.on || station.queue.len() >= self.radio.queue_frames as usize {
            let cause = if station.on { LossCause::Queue } else { LossCause::DeadNode };
            return frame.packet.into_iter().for_each(|packet| listener.lost(node, packet, cause));
        }
        station.queue.push_back(frame);
        if station.queue.len() == 1 {
            station.back_off_if_busy(self.now_us);
            self.contend(node);
        }
    }

    /// Switches a radio on or off. Packets in its queue are reported as lost, with `cause`.
    pub fn switch(&mut self, node: u32, on: bool, cause: LossCause, listener: &mut impl Listener) {
        if self.stations[node as usize].on == on {
            return;
        }
        let station = &mut self.stations[node as usize];
        // A frame that the receiver already has is not lost, even if it was not acknowledged.
        let already_delivered = usize::from(station.attempt.arrived);
        station
            .queue
            .drain(..)
            .skip(already_delivered)
            .filter_map(|frame| frame.packet)
            .for_each(|packet| listener.lost(node, packet, cause));
        station.switch(self.now_us, on, &self.timing);
        self.end_signal(node, |_, _, _, _| {});
        for timer in [
            Timer::TransmissionEnds,
            Timer::Acknowledge,
            Timer::AcknowledgementTimeout,
            Timer::Access,
        ] {
            self.events.set(node, timer, NEVER);
        }
    }

    pub fn fire(&mut self, node: u32, timer: Timer, listener: &mut impl Listener) {
        match timer {
            Timer::Access => self.send_head(node, listener),
            Timer::Acknowledge => {
                if let Some(sender) = self.stations[node as usize].owes_acknowledgement.take() {
                    self.start_signal(
                        node,
                        Signal::Acknowledgement(sender),
                        self.timing.acknowledgement_us,
                    );
                }
            }
            Timer::TransmissionEnds => match self.stations[node as usize].sending {
                Some(Signal::Head) => self.head_ends(node, listener),
                Some(Signal::Acknowledgement(sender)) => self.acknowledgement_ends(node, sender),
                None => {}
            },
            Timer::AcknowledgementTimeout => self.retry_or_give_up(node, listener),
            Timer::Node => {}
        }
    }

    fn contend(&mut self, node: u32) {
        if let Some(at_us) = self.stations[node as usize].access_time(self.now_us, &self.timing) {
            self.events.set(node, Timer::Access, at_us);
        }
    }

    fn send_head(&mut self, node: u32, listener: &mut impl Listener) {
        let station = &mut self.stations[node as usize];
        let Some(frame) = station.queue.front() else { return };
        if station.attempt.count == 0 {
            listener.sent(node, frame);
        }
        let rate = if frame.receiver.is_some() { self.radio.unicast } else { self.radio.broadcast };
        let length_us = rate.data_us(frame.bytes.len() as u64);
        station.attempt = Attempt {
            count: station.attempt.count + 1,
            last: Reception::NotReceived,
            ..station.attempt
        };
        self.start_signal(node, Signal::Head, length_us);
    }

    fn start_signal(&mut self, node: u32, signal: Signal, length_us: u64) {
        let station = &mut self.stations[node as usize];
        station.start_sending(self.now_us, signal, &self.timing);
        let mut receivers = std::mem::take(&mut station.receivers);
        receivers.clone_from(&station.links);
        for (neighbor, _) in &receivers {
            self.stations[*neighbor as usize].signal_starts(self.now_us, node, &self.timing);
            // A station that is about to transmit does not sense the carrier in time, and collides.
            if self.events.get(*neighbor, Timer::Access)
                >= self.now_us + self.timing.carrier_sense_us
            {
                self.events.set(*neighbor, Timer::Access, NEVER);
            }
        }
        self.stations[node as usize].receivers = receivers;
        self.events.set(node, Timer::TransmissionEnds, self.now_us + length_us);
    }

    /// Ends a node's signal, and calls `on_reception` with the outcome at each station in range.
    fn end_signal(
        &mut self,
        node: u32,
        mut on_reception: impl FnMut(&mut Self, u32, Link, Reception),
    ) {
        self.stations[node as usize].stop_sending(self.now_us, &self.timing);
        let mut receivers = std::mem::take(&mut self.stations[node as usize].receivers);
        for (neighbor, link) in receivers.drain(..) {
            let reception =
                self.stations[neighbor as usize].signal_ends(self.now_us, node, link, &self.timing);
            on_reception(self, neighbor, link, reception);
            self.contend(neighbor);
        }
        self.stations[node as usize].receivers = receivers;
    }

    fn head_ends(&mut self, node: u32, listener: &mut impl Listener) {
        let Some(frame) = self.stations[node as usize].queue.pop_front() else { return };
        let Some(receiver) = frame.receiver else {
            self.end_signal(node, |medium, neighbor, link, reception| {
                if reception == Reception::Clear
                    && !medium.stations[neighbor as usize].chance(link.injected_loss)
                {
                    listener.received(neighbor, &frame);
                }
            });
            return self.next_frame(node);
        };

        let Timing { sifs_us, difs_us, slot_us, acknowledgement_us, .. } = self.timing;
        let exchange_ends_us = self.now_us + sifs_us + acknowledgement_us;
        let mut attempt = self.stations[node as usize].attempt;
        self.end_signal(node, |medium, neighbor, link, reception| {
            let station = &mut medium.stations[neighbor as usize];
            if neighbor == receiver {
                attempt.last = reception;
            }
            if reception != Reception::Clear {
                return;
            }
            // The frame's duration field (the NAV) makes all who decode it defer to the
            // acknowledgement.
            station.defer_until(exchange_ends_us + difs_us);
            if neighbor == receiver {
                station.owes_acknowledgement = Some(node);
                medium.events.set(neighbor, Timer::Acknowledge, medium.now_us + sifs_us);
                // The receiver's MAC discards a retransmission of a frame that it already has.
                if std::mem::replace(&mut attempt.arrived, true) {
                    return;
                }
                if !station.chance(link.injected_loss) {
                    listener.received(neighbor, &frame);
                } else if let Some(packet) = frame.packet {
                    listener.lost(node, packet, LossCause::LossyLink);
                }
            }
        });
        let station = &mut self.stations[node as usize];
        station.queue.push_front(frame);
        station.attempt = attempt;
        station.awaits_acknowledgement = true;
        self.events.set(node, Timer::AcknowledgementTimeout, exchange_ends_us + slot_us);
    }

    fn acknowledgement_ends(&mut self, node: u32, sender: u32) {
        self.end_signal(node, |medium, neighbor, _, reception| {
            let station = &mut medium.stations[neighbor as usize];
            if neighbor == sender && reception == Reception::Clear && station.awaits_acknowledgement
            {
                station.queue.pop_front();
                medium.events.set(neighbor, Timer::AcknowledgementTimeout, NEVER);
                medium.next_frame(neighbor);
            }
        });
        self.contend(node);
    }

    fn retry_or_give_up(&mut self, node: u32, listener: &mut impl Listener) {
        let station = &mut self.stations[node as usize];
        let attempt = station.attempt;
        if attempt.count < UNICAST_ATTEMPTS {
            station.awaits_acknowledgement = false;
            station.back_off(self.now_us, true, &self.timing);
            return self.contend(node);
        }
        if let Some(mut frame) = station.queue.pop_front()
            && let Some(receiver) = frame.receiver
        {
            let cause = match attempt.last {
                Reception::Collided => LossCause::Collision,
                Reception::Faded | Reception::Clear => LossCause::LossyLink,
                Reception::NotReceived
                    if self.stations.get(receiver as usize).is_some_and(|station| !station.on) =>
                {
                    LossCause::DeadNode
                }
                Reception::NotReceived => LossCause::LinkGone,
            };
            // If only the acknowledgements were lost, the receiver has the packet. The sender must
            // neither record its loss nor send a second copy, so that each packet has one fate.
            if attempt.arrived {
                frame.packet = None;
            }
            listener.retries_exhausted(node, &frame, cause);
        }
        self.next_frame(node);
    }

    /// Starts on the next frame, after the head of the queue has been sent or dropped.
    fn next_frame(&mut self, node: u32) {
        let station = &mut self.stations[node as usize];
        station.attempt = Attempt::FIRST;
        station.awaits_acknowledgement = false;
        station.back_off(self.now_us, false, &self.timing);
        self.contend(node);
    }
}
