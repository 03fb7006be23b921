//! One radio: what it hears, and when it may send.

use std::collections::VecDeque;

use meshbed_node::Frame;
use meshbed_node::airtime::Airtime;
use meshbed_scenario::Link;
use meshbed_scenario::random::Random;
use rand::RngExt;

use super::timing::Timing;

/// What a station has on the air.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Signal {
    /// The frame at the head of its queue.
    Head,
    /// An acknowledgement for this node.
    Acknowledgement(u32),
}

/// What became of a signal at one station.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reception {
    Clear,
    /// It overlapped another signal, or the station's own.
    Collided,
    /// The radio model lost it.
    Faded,
    /// The station was off, or the link was closed.
    Unheard,
}

/// The progress of the frame at the head of a queue.
#[derive(Debug, Clone, Copy)]
pub(super) struct Attempt {
    pub count: u8,
    /// The receiver has it, even if no acknowledgement has come back.
    pub arrived: bool,
    pub last: Reception,
}

impl Attempt {
    pub const FIRST: Self = Self { count: 0, arrived: false, last: Reception::Unheard };
}

pub(super) struct Station {
    pub on: bool,
    /// Who hears it now, in order of node.
    pub links: Vec<(u32, Link)>,
    pub queue: VecDeque<Frame>,
    pub attempt: Attempt,
    pub sending: Option<Signal>,
    /// Who heard the start of what it is sending.
    pub audience: Vec<(u32, Link)>,
    /// The node that it is about to acknowledge.
    pub owes_acknowledgement: Option<u32>,
    pub awaits_acknowledgement: bool,
    pub random: Random,

    /// How many signals reach it.
    signals: u32,
    /// The sender of the one signal that it is reading, while nothing has disturbed it.
    reading: Option<u32>,
    /// It was not sending when the present run of signals began, so it tried to read them.
    listening: bool,
    /// When the medium will have been idle long enough for slots to count.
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
            audience: Vec::new(),
            owes_acknowledgement: None,
            awaits_acknowledgement: false,
            random,
            signals: 0,
            reading: None,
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

    /// When it will send the head of its queue, if the medium stays idle.
    pub fn access_time(&self, now_us: u64, timing: &Timing) -> Option<u64> {
        let ready = self.is_idle()
            && !self.queue.is_empty()
            && !self.awaits_acknowledgement
            && self.owes_acknowledgement.is_none();
        ready.then(|| {
            now_us.max(self.counting_from_us + u64::from(self.backoff_slots) * timing.slot_us)
        })
    }

    /// A first frame that finds the medium busy must back off, or all who waited would send at once.
    pub fn note_first_frame(&mut self, now_us: u64) {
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

    /// Counts no slot before `time_us`.
    pub fn defer_until(&mut self, time_us: u64) {
        self.counting_from_us = self.counting_from_us.max(time_us);
    }

    pub fn start_sending(&mut self, now_us: u64, signal: Signal, timing: &Timing) {
        self.leave_idle(now_us, timing);
        (self.sending, self.reading, self.listening) = (Some(signal), None, false);
    }

    pub fn stop_sending(&mut self, now_us: u64, timing: &Timing) -> Option<Signal> {
        self.meter(now_us);
        self.defer_until(now_us + timing.difs_us);
        self.sending.take()
    }

    pub fn signal_starts(&mut self, now_us: u64, sender: u32, timing: &Timing) {
        self.leave_idle(now_us, timing);
        self.reading = (self.is_idle() && self.on).then_some(sender);
        self.listening |= self.reading.is_some();
        self.signals += 1;
    }

    pub fn signal_ends(
        &mut self,
        now_us: u64,
        sender: u32,
        link: Link,
        timing: &Timing,
    ) -> Reception {
        self.meter(now_us);
        self.signals -= 1;
        let reception = if !self.on {
            Reception::Unheard
        } else if self.reading.take_if(|reading| *reading == sender).is_none() {
            Reception::Collided
        } else if self.happens(link.frame_loss) {
            Reception::Faded
        } else {
            Reception::Clear
        };
        let garbled = self.listening && reception != Reception::Clear;
        self.defer_until(now_us + if garbled { timing.eifs_us } else { timing.difs_us });
        self.listening &= self.signals > 0;
        reception
    }

    /// Draws whether something of this `probability` happens.
    pub fn happens(&mut self, probability: f32) -> bool {
        probability > 0.0 && self.random.random::<f32>() < probability
    }

    pub fn switch(&mut self, now_us: u64, on: bool, timing: &Timing) {
        self.meter(now_us);
        (self.on, self.reading, self.window) = (on, None, timing.min_window);
        (self.attempt, self.owes_acknowledgement, self.awaits_acknowledgement) =
            (Attempt::FIRST, None, false);
    }

    pub fn airtime(&mut self, now_us: u64) -> Airtime {
        self.meter(now_us);
        self.airtime
    }

    /// Takes the slots that have passed off the backoff, which then stands still.
    fn leave_idle(&mut self, now_us: u64, timing: &Timing) {
        self.meter(now_us);
        if self.backoff_slots > 0 && self.is_idle() {
            let passed = now_us.saturating_sub(self.counting_from_us) / timing.slot_us;
            self.backoff_slots = u64::from(self.backoff_slots).saturating_sub(passed) as u32;
        }
    }

    /// Books the time since the last change of state.
    fn meter(&mut self, now_us: u64) {
        let elapsed_us = now_us - std::mem::replace(&mut self.metered_until_us, now_us);
        if self.on && self.sending.is_some() {
            self.airtime.transmit_us += elapsed_us;
        } else if self.on && self.signals > 0 {
            self.airtime.receive_us += elapsed_us;
        }
    }
}
