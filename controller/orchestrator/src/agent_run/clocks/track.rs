//! One node's clock through a run: its readings, and the spans that follow from them.
//!
//! Between two readings the lead is interpolated, and after the last it is extrapolated. No probe can
//! show what a clock does in between, so the error bounds assume that its rate stays within the range
//! that its recent readings show, give or take a margin. A rate of 0 is always in that range, because
//! a large rate comes from NTP's slewing, which ends.

use meshbed_store::ClockSpan;

/// How many readings the rate is estimated from.
pub(crate) const WINDOW: usize = 32;
/// The margin after the last reading. It is the tolerance of a cheap crystal.
const EXTRAPOLATION_PPM: f64 = 100.0;
/// The margin between two readings. It is smaller, as a lasting change shows in the second reading.
const INTERPOLATION_PPM: f64 = 10.0;
/// The rate that is allowed for until there are two readings: twice what the kernel's NTP discipline
/// can put between two clocks.
const UNMEASURED_PPM: f64 = 2000.0;
/// A first rate above this is a jump. chrony, which slews fastest, stays below it by default.
const MAX_RATE_PPM: f64 = 100_000.0;
/// A change of rate above this is a jump.
const MAX_RATE_CHANGE_PPM: f64 = 10_000.0;
/// A smaller jump is treated as drift.
const MIN_JUMP_US: i64 = 5000;
/// Interventions probe a clock often. A reading this soon after the last says nothing of the rate.
const MIN_SPAN_US: i64 = 250_000;

/// One measurement of a node's clock.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Reading {
    /// The node's experiment time.
    pub t_us: i64,
    /// The node's experiment time minus the controller's.
    pub lead_us: i64,
    pub error_us: i64,
    /// The node reads the controller's own clock, so the lead is exactly 0.
    pub is_shared: bool,
}

/// How a reading differs from what the earlier ones predict.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Deviation {
    pub ahead_us: i64,
    /// The part of `ahead_us` that the errors of the prediction and of the reading can explain.
    pub error_us: i64,
    /// No drift explains the deviation, so the node's clock or the controller's has stopped.
    pub is_jump: bool,
}

pub(super) struct ClockTrack {
    /// Experiment time 0 on the node's monotonic clock. `None` if an earlier release did not store it.
    pub origin_us: Option<i64>,
    /// Empty if it is unknown, as for a board.
    pub boot_id: String,
    /// The first reading since the clock last jumped.
    first: Reading,
    /// The recent readings since then, oldest first. It is never empty.
    window: Vec<Reading>,
}

/// A rate between two readings, which is within `noise_ppm` of the true mean rate.
#[derive(Clone, Copy)]
struct Rate {
    ppm: f64,
    noise_ppm: f64,
}

/// What a window of readings says of the time after its last one.
struct Forecast {
    last: Reading,
    rate_ppm: f64,
    /// The width of the range of rates that the clock has certainly had.
    range_ppm: f64,
    growth_ppm: f64,
}

impl ClockTrack {
    pub fn new(origin_us: Option<i64>, boot_id: String, first: Reading) -> Self {
        Self { origin_us, boot_id, first, window: vec![first] }
    }

    /// Continues from the last spans that an earlier controller stored.
    pub fn restore(spans: &[ClockSpan]) -> Self {
        let last = spans.last().cloned().unwrap_or_default();
        let reading = |span: &ClockSpan| Reading {
            t_us: span.t_us,
            lead_us: span.lead_us,
            error_us: span.measured_error_us,
            is_shared: span.is_shared,
        };
        let is_continued =
            |span: &&ClockSpan| span.origin_us == last.origin_us && span.rate_ppm.is_some();
        let count = spans.iter().rev().take_while(is_continued).count();
        let continued = &spans[spans.len() - count..];
        let first = reading(continued.first().unwrap_or(&last));
        let mut track = Self::new(last.origin_us, last.boot_id, first);
        track.window.extend(continued.iter().skip(1).map(reading));
        track
    }

    pub fn last(&self) -> Reading {
        self.window[self.window.len() - 1]
    }

    /// The span from the last reading on.
    pub fn open_span(&self) -> ClockSpan {
        let Forecast { last, rate_ppm, growth_ppm, .. } = Forecast::of(&self.window);
        ClockSpan { rate_ppm: Some(rate_ppm), growth_ppm, ..self.span_from(last) }
    }

    /// The expected lead when the controller's experiment time is `reference_us`.
    pub fn lead_at(&self, reference_us: i64) -> i64 {
        let forecast = Forecast::of(&self.window);
        forecast.lead_after(reference_us - forecast.last.reference_us())
    }

    /// The mean rate since the clock last jumped, or 0 if that is too small to measure.
    pub fn drift_ppm(&self) -> f64 {
        Rate::between(self.first, self.last()).significant_ppm()
    }

    pub fn deviation(&self, reading: Reading) -> Deviation {
        let forecast = Forecast::of(&self.window);
        let last = forecast.last;
        // If either clock stood still, the one that did has counted the shorter time.
        let elapsed_us =
            (reading.t_us - last.t_us).min(reading.reference_us() - last.reference_us()).max(0);
        let ahead_us = reading.lead_us - forecast.lead_after(elapsed_us);
        let error_us = forecast.error_after(elapsed_us).saturating_add(reading.error_us);
        let max_ppm = if self.window.len() > 1 { MAX_RATE_CHANGE_PPM } else { MAX_RATE_PPM };
        let tolerance_us = error_us.saturating_add(MIN_JUMP_US + gain_us(max_ppm, elapsed_us));
        Deviation { ahead_us, error_us, is_jump: ahead_us.abs() > tolerance_us }
    }

    /// Adds a reading that is no jump, and returns the spans that change.
    pub fn add(&mut self, reading: Reading) -> Vec<ClockSpan> {
        if self.is_redundant(reading) {
            return Vec::new();
        }
        while self.window.len() > 1 && self.supersedes_last(reading) {
            self.window.pop();
        }
        let closed = self.close_span(reading);
        if self.window.len() == WINDOW {
            self.window.remove(0);
        }
        self.window.push(reading);
        vec![closed, self.open_span()]
    }

    /// Starts again from a reading after a jump, which happened no earlier than the node's time
    /// `since_us`. Returns the spans that change.
    pub fn jump(&mut self, since_us: i64, reading: Reading) -> Vec<ClockSpan> {
        let t_us = since_us.min(reading.t_us - 1);
        let unknown = self.span_from(Reading { t_us, is_shared: false, ..self.last() });
        self.first = reading;
        self.window = vec![reading];
        vec![unknown, self.open_span()]
    }

    /// Whether the forecast is better than the reading, as it is when a reply was held up. A board's
    /// reading always counts, because its bridge delays the reply on purpose to widen the bound.
    fn is_redundant(&self, reading: Reading) -> bool {
        let forecast = Forecast::of(&self.window);
        let elapsed_us = reading.t_us - forecast.last.t_us;
        let deviation = self.deviation(reading);
        let is_worse = reading.error_us > forecast.error_after(elapsed_us)
            && deviation.ahead_us.abs() <= deviation.error_us;
        elapsed_us < MIN_SPAN_US || (is_worse && !self.boot_id.is_empty())
    }

    /// Whether `reading` says more of the last reading's time than that reading did.
    fn supersedes_last(&self, reading: Reading) -> bool {
        let Forecast { last, range_ppm, .. } = Forecast::of(&self.window);
        let drift_us = gain_us(EXTRAPOLATION_PPM + range_ppm, reading.t_us - last.t_us);
        (last.is_shared && reading.is_shared) || last.error_us > reading.error_us + drift_us
    }

    /// The span from the last reading to `next`.
    fn close_span(&self, next: Reading) -> ClockSpan {
        let Forecast { last, range_ppm, .. } = Forecast::of(&self.window);
        let rate = Rate::between(last, next);
        let mut error_us = last.error_us.max(next.error_us);
        if !next.is_shared {
            // If the rate changed within the span, the straight line is off by at most the deviation.
            // A rate that varies within a range leaves the line by at most a quarter of that range.
            error_us += self.deviation(next).ahead_us.abs()
                + gain_us(INTERPOLATION_PPM + range_ppm / 4.0, next.t_us - last.t_us);
        }
        ClockSpan {
            rate_ppm: Some(rate.ppm),
            error_us,
            is_shared: next.is_shared,
            ..self.span_from(last)
        }
    }

    fn span_from(&self, reading: Reading) -> ClockSpan {
        ClockSpan {
            t_us: reading.t_us,
            lead_us: reading.lead_us,
            measured_error_us: reading.error_us,
            rate_ppm: None,
            error_us: reading.error_us,
            growth_ppm: 0.0,
            is_shared: reading.is_shared,
            origin_us: self.origin_us,
            boot_id: self.boot_id.clone(),
        }
    }
}

impl Reading {
    /// The controller's experiment time at the reading.
    pub fn reference_us(self) -> i64 {
        self.t_us - self.lead_us
    }
}

impl Rate {
    fn between(earlier: Reading, later: Reading) -> Self {
        let seconds = (later.t_us - earlier.t_us).max(1) as f64 / 1e6;
        Self {
            ppm: (later.lead_us - earlier.lead_us) as f64 / seconds,
            noise_ppm: (earlier.error_us + later.error_us) as f64 / seconds,
        }
    }

    /// The rate up to `last` over the most precise stretch of `earlier` that one steady rate explains.
    fn steady(earlier: &[Reading], last: Reading) -> Option<Self> {
        let (mut low_ppm, mut high_ppm) = (f64::MIN, f64::MAX);
        let rates = earlier.iter().rev().map(|reading| Self::between(*reading, last));
        let consistent = rates.take_while(|rate| {
            low_ppm = low_ppm.max(rate.ppm - rate.noise_ppm);
            high_ppm = high_ppm.min(rate.ppm + rate.noise_ppm);
            low_ppm <= high_ppm
        });
        consistent.min_by(|left, right| left.noise_ppm.total_cmp(&right.noise_ppm))
    }

    fn significant_ppm(self) -> f64 {
        if self.ppm.abs() > self.noise_ppm { self.ppm } else { 0.0 }
    }
}

impl Forecast {
    fn of(window: &[Reading]) -> Self {
        let (earlier, last) = (&window[..window.len() - 1], window[window.len() - 1]);
        let unchanging = |growth_ppm| Self { last, rate_ppm: 0.0, range_ppm: 0.0, growth_ppm };
        if last.is_shared {
            return unchanging(EXTRAPOLATION_PPM);
        }
        let Some(steady) = Rate::steady(earlier, last) else { return unchanging(UNMEASURED_PPM) };
        let (mut lowest_ppm, mut highest_ppm) = (0.0_f64, 0.0_f64);
        for rate in window.windows(2).map(|pair| Rate::between(pair[0], pair[1])).chain([steady]) {
            lowest_ppm = lowest_ppm.min(rate.ppm + rate.noise_ppm);
            highest_ppm = highest_ppm.max(rate.ppm - rate.noise_ppm);
        }
        let (rate_ppm, range_ppm) = (steady.significant_ppm(), highest_ppm - lowest_ppm);
        let rate_error_ppm = steady.noise_ppm + (steady.ppm - rate_ppm).abs();
        let growth_ppm = EXTRAPOLATION_PPM + range_ppm + rate_error_ppm;
        // Readings too coarse to show a rate must not make the bound worse than having none.
        let limit_ppm = if rate_ppm == 0.0 { UNMEASURED_PPM + range_ppm } else { f64::MAX };
        Self { last, rate_ppm, range_ppm, growth_ppm: growth_ppm.min(limit_ppm) }
    }

    fn lead_after(&self, elapsed_us: i64) -> i64 {
        self.last.lead_us + gain_us(self.rate_ppm, elapsed_us)
    }

    fn error_after(&self, elapsed_us: i64) -> i64 {
        self.last.error_us + gain_us(self.growth_ppm, elapsed_us)
    }
}

/// Capped, so that sums of it cannot overflow.
fn gain_us(ppm: f64, elapsed_us: i64) -> i64 {
    ((ppm * elapsed_us as f64 / 1e6).round() as i64).clamp(-super::MAX_US, super::MAX_US)
}
