//! 802.11's distributed coordination function, frame by frame.
//!
//! A signal reaches exactly the nodes that the link schedule says, and any two signals that overlap
//! at a node destroy each other there.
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
use crate::agenda::{Agenda, NEVER, Timer};

/// What the nodes must be told.
pub(crate) trait Listener {
    /// `node` puts `frame` on the air for the first time.
    fn sent(&mut self, node: u32, frame: &Frame);
    fn received(&mut self, node: u32, frame: &Frame);
    /// A flow's packet ended at `node`.
    fn lost(&mut self, node: u32, packet: PacketId, cause: LossCause);
    /// `neighbor` never acknowledged a frame of `node`.
    fn gave_up(&mut self, node: u32, neighbor: u32);
}

pub(crate) struct Medium {
    pub agenda: Agenda,
    /// The present time. The caller moves it.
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
        Self { agenda: Agenda::new(nodes), now_us: 0, stations, radio, timing }
    }

    /// A signal that is on the air keeps the links that it started with.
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
            station.note_first_frame(self.now_us);
            self.contend(node);
        }
    }

    /// Switches a radio on or off. What it held when it went off is lost, for `cause`.
    pub fn switch(&mut self, node: u32, on: bool, cause: LossCause, listener: &mut impl Listener) {
        if self.stations[node as usize].on == on {
            return;
        }
        let station = &mut self.stations[node as usize];
        let passed_on = usize::from(station.attempt.arrived);
        station
            .queue
            .drain(..)
            .skip(passed_on)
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
            self.agenda.set(node, timer, NEVER);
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
            self.agenda.set(node, Timer::Access, at_us);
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
            last: Reception::Unheard,
            ..station.attempt
        };
        self.start_signal(node, Signal::Head, length_us);
    }

    fn start_signal(&mut self, node: u32, signal: Signal, length_us: u64) {
        let station = &mut self.stations[node as usize];
        station.start_sending(self.now_us, signal, &self.timing);
        let mut audience = std::mem::take(&mut station.audience);
        audience.clone_from(&station.links);
        for (hearer, _) in &audience {
            self.stations[*hearer as usize].signal_starts(self.now_us, node, &self.timing);
            // A station that is about to send does not notice in time, and sends too.
            if self.agenda.get(*hearer, Timer::Access) >= self.now_us + self.timing.carrier_sense_us
            {
                self.agenda.set(*hearer, Timer::Access, NEVER);
            }
        }
        self.stations[node as usize].audience = audience;
        self.agenda.set(node, Timer::TransmissionEnds, self.now_us + length_us);
    }

    /// Takes a node's signal off the air, and tells `heard` how each hearer fared.
    fn end_signal(&mut self, node: u32, mut heard: impl FnMut(&mut Self, u32, Link, Reception)) {
        self.stations[node as usize].stop_sending(self.now_us, &self.timing);
        let mut audience = std::mem::take(&mut self.stations[node as usize].audience);
        for (hearer, link) in audience.drain(..) {
            let reception =
                self.stations[hearer as usize].signal_ends(self.now_us, node, link, &self.timing);
            heard(self, hearer, link, reception);
            self.contend(hearer);
        }
        self.stations[node as usize].audience = audience;
    }

    fn head_ends(&mut self, node: u32, listener: &mut impl Listener) {
        let Some(frame) = self.stations[node as usize].queue.pop_front() else { return };
        let Some(receiver) = frame.receiver else {
            self.end_signal(node, |medium, hearer, link, reception| {
                if reception == Reception::Clear
                    && !medium.stations[hearer as usize].happens(link.injected_loss)
                {
                    listener.received(hearer, &frame);
                }
            });
            return self.next_frame(node);
        };

        let Timing { sifs_us, difs_us, slot_us, acknowledgement_us, .. } = self.timing;
        let exchange_ends_us = self.now_us + sifs_us + acknowledgement_us;
        let mut attempt = self.stations[node as usize].attempt;
        self.end_signal(node, |medium, hearer, link, reception| {
            let station = &mut medium.stations[hearer as usize];
            if hearer == receiver {
                attempt.last = reception;
            }
            if reception != Reception::Clear {
                return;
            }
            // The frame's duration field keeps all who read it quiet during the acknowledgement.
            station.defer_until(exchange_ends_us + difs_us);
            if hearer == receiver {
                station.owes_acknowledgement = Some(node);
                medium.agenda.set(hearer, Timer::Acknowledge, medium.now_us + sifs_us);
                // The receiver's MAC filters a repeat of what it has.
                match (std::mem::replace(&mut attempt.arrived, true), frame.packet) {
                    (true, _) => {}
                    (false, Some(packet)) if station.happens(link.injected_loss) => {
                        listener.lost(node, packet, LossCause::LossyLink)
                    }
                    (false, _) => listener.received(hearer, &frame),
                }
            }
        });
        let station = &mut self.stations[node as usize];
        station.queue.push_front(frame);
        (station.attempt, station.awaits_acknowledgement) = (attempt, true);
        self.agenda.set(node, Timer::AcknowledgementTimeout, exchange_ends_us + slot_us);
    }

    fn acknowledgement_ends(&mut self, node: u32, sender: u32) {
        self.end_signal(node, |medium, hearer, _, reception| {
            let station = &mut medium.stations[hearer as usize];
            if hearer == sender && reception == Reception::Clear && station.awaits_acknowledgement {
                station.queue.pop_front();
                medium.agenda.set(hearer, Timer::AcknowledgementTimeout, NEVER);
                medium.next_frame(hearer);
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
        if let Some(Frame { receiver: Some(receiver), packet, .. }) = station.queue.pop_front() {
            let cause = match attempt.last {
                Reception::Collided => LossCause::Collision,
                Reception::Faded | Reception::Clear => LossCause::LossyLink,
                Reception::Unheard
                    if self.stations.get(receiver as usize).is_some_and(|station| !station.on) =>
                {
                    LossCause::DeadNode
                }
                Reception::Unheard => LossCause::LinkGone,
            };
            packet
                .filter(|_| !attempt.arrived)
                .into_iter()
                .for_each(|packet| listener.lost(node, packet, cause));
            listener.gave_up(node, receiver);
        }
        self.next_frame(node);
    }

    /// The head of the queue has been dealt with and taken off.
    fn next_frame(&mut self, node: u32) {
        let station = &mut self.stations[node as usize];
        (station.attempt, station.awaits_acknowledgement) = (Attempt::FIRST, false);
        station.back_off(self.now_us, false, &self.timing);
        self.contend(node);
    }
}
