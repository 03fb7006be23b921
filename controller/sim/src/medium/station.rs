//! One radio's carrier sense, backoff and airtime.

use std::collections::VecDeque;

use meshbed_node::Frame;
use meshbed_node::airtime::Airtime;
use meshbed_scenario::Link;
use meshbed_scenario::random::Random;
use rand::RngExt;

use super::timing::Timing;

/// What a station is transmitting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Signal {
    /// The frame at the head of its queue.
    Head,
    /// An acknowledgement, addressed to the given node.
    Acknowledgement(u32),
}

/// The outcome of a signal at one station.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reception {
    Clear,
    /// The signal overlapped another signal, or the station's own transmission.
    Collided,
    /// The signal was lost to the link's frame loss probability.
    Faded,
    /// The station was off, or the link was closed.
    NotReceived,
}

/// The progress of the frame at the head of a queue.
#[derive(Debug, Clone, Copy)]
pub(super) struct Attempt {
    pub count: u8,
    /// The receiver has the frame, even if no acknowledgement has come back.
    pub arrived: bool,
    pub last: Reception,
}

impl Attempt {
    pub const FIRST: Self = Self { count: 0, arrived: false, last: Reception::NotReceived };
}

pub(super) struct Station {
    pub on: bool,
    /// The stations that are now in range of this one, sorted by node.
    pub links: Vec<(u32, Link)>,
    pub queue: VecDeque<Frame>,
    pub attempt: Attempt,
    pub sending: Option<Signal>,
    /// The stations that were in range when the current transmission started.
    pub receivers: Vec<(u32, Link)>,
    /// The node whose frame this station is about to acknowledge.
    pub owes_acknowledgement: Option<u32>,
    pub awaits_acknowledgement: bool,
    pub random: Random,

    /// How many signals are reaching the station now.
    signals: u32,
    /// The sender of the signal that the station is decoding, until a collision destroys it.
    decoding: Option<u32>,
    /// The station began to decode a signal in the current busy period, so a failure means EIFS.
    listening: bool,
    /// When the medium will have been idle long enough for the backoff to count down.
    counting_from_us: u64,
    backoff_slots: u32,
    window: u32,
    airtime: Airtime,
    metered_until_us: u64,
}

impl Station {
    pub fn new(random: Random, timing: &Timing) -> Self {
        Self {
            on: true,
            links: Vec::new(),
            queue: VecDeque::new(),
            attempt: Attempt::FIRST,
            sending: None,
            receivers: Vec::new(),
            owes_acknowledgement: None,
            awaits_acknowledgement: false,
            random,
            signals: 0,
            decoding: None,
            listening: false,
            counting_from_us: 0,
            backoff_slots: 0,
            window: timing.min_window,
            airtime: Airtime::default(),
            metered_until_us: 0,
        }
    }

    pub fn is_idle(&self) -> bool {
        self.signals == 0 && self.sending.is_none()
    }

    /// When the station will transmit the head of its queue, if the medium stays idle.
    pub fn access_time(&self, now_us: u64, timing: &Timing) -> Option<u64> {
        let ready = self.is_idle()
            && !self.queue.is_empty()
            && !self.awaits_acknowledgement
            && self.owes_acknowledgement.is_none();
        ready.then(|| {
            now_us.max(self.counting_from_us + u64::from(self.backoff_slots) * timing.slot_us)
        })
    }

    /// Called when a frame enters an empty queue. If the medium is busy the station must back off,
    /// or all waiting stations would transmit at once when it becomes idle.
    pub fn back_off_if_busy(&mut self, now_us: u64) {
        if self.backoff_slots == 0 && (!self.is_idle() || now_us < self.counting_from_us) {
            self.backoff_slots = self.random.random_range(0..=self.window);
        }
    }

    /// Draws the backoff that follows every attempt. The window doubles for a `retry`.
    pub fn back_off(&mut self, now_us: u64, retry: bool, timing: &Timing) {
        self.window =
            if retry { (2 * self.window + 1).min(timing.max_window) } else { timing.min_window };
        self.backoff_slots = self.random.random_range(0..=self.window);
        self.defer_until(now_us);
    }

    /// Pauses the backoff countdown until at least `time_us`.
    pub fn defer_until(&mut self, time_us: u64) {
        self.counting_from_us = self.counting_from_us.max(time_us);
    }

    pub fn start_sending(&mut self, now_us: u64, signal: Signal, timing: &Timing) {
        self.freeze_backoff(now_us, timing);
        self.sending = Some(signal);
        self.decoding = None;
        self.listening = false;
    }

    pub fn stop_sending(&mut self, now_us: u64, timing: &Timing) -> Option<Signal> {
        self.update_airtime(now_us);
        self.defer_until(now_us + timing.difs_us);
        self.sending.take()
    }

    pub fn signal_starts(&mut self, now_us: u64, sender: u32, timing: &Timing) {
        self.freeze_backoff(now_us, timing);
        self.decoding = (self.is_idle() && self.on).then_some(sender);
        self.listening |= self.decoding.is_some();
        self.signals += 1;
    }

    pub fn signal_ends(
        &mut self,
        now_us: u64,
        sender: u32,
        link: Link,
        timing: &Timing,
    ) -> Reception {
        self.update_airtime(now_us);
        self.signals -= 1;
        let reception = if !self.on {
            Reception::NotReceived
        } else if self.decoding.take_if(|decoding| *decoding == sender).is_none() {
            Reception::Collided
        } else if self.chance(link.frame_loss) {
            Reception::Faded
        } else {
            Reception::Clear
        };
        let garbled = self.listening && reception != Reception::Clear;
        self.defer_until(now_us + if garbled { timing.eifs_us } else { timing.difs_us });
        self.listening &= self.signals > 0;
        reception
    }

    /// Returns true with the given `probability`.
    pub fn chance(&mut self, probability: f32) -> bool {
        probability > 0.0 && self.random.random::<f32>() < probability
    }

    pub fn switch(&mut self, now_us: u64, on: bool, timing: &Timing) {
        self.update_airtime(now_us);
        self.on = on;
        self.decoding = None;
        self.window = timing.min_window;
        self.attempt = Attempt::FIRST;
        self.owes_acknowledgement = None;
        self.awaits_acknowledgement = false;
    }

    pub fn airtime(&mut self, now_us: u64) -> Airtime {
        self.update_airtime(now_us);
        self.airtime
    }

    /// Freezes the backoff as the medium becomes busy, after subtracting the idle slots that have
    /// passed.
    fn freeze_backoff(&mut self, now_us: u64, timing: &Timing) {
        self.update_airtime(now_us);
        if self.backoff_slots > 0 && self.is_idle() {
            let passed = now_us.saturating_sub(self.counting_from_us) / timing.slot_us;
            self.backoff_slots = u64::from(self.backoff_slots).saturating_sub(passed) as u32;
        }
    }

    /// Adds the time since the last change of state to the airtime totals.
    fn update_airtime(&mut self, now_us: u64) {
        let elapsed_us = now_us - std::mem::replace(&mut self.metered_until_us, now_us);
        if self.on && self.sending.is_some() {
            self.airtime.transmit_us += elapsed_us;
        } else if self.on && self.signals > 0 {
            self.airtime.receive_us += elapsed_us;
        }
    }
}
