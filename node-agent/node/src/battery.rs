//! A linear battery, drained by the radio's airtime or by what a power sensor measures.

use core::time::Duration;

use meshbed_proto as proto;
use meshbed_routing::Instant;

use crate::airtime::Airtime;
use crate::metering::Metering;
use crate::radio_load::RadioLoad;

/// The shortest time between two checks for an empty battery, and so the error in the time at which
/// a node dies.
const RESOLUTION: Duration = Duration::from_millis(1);
/// The same limit with a power sensor, which is read ten times a second.
const MEASURED_RESOLUTION: Duration = Duration::from_millis(50);

pub(crate) struct Battery {
    /// `None` if the node has no power sensor.
    pub metering: Option<Metering>,
    model: proto::Battery,
    /// `None` if the battery never runs out.
    remaining_j: Option<f64>,
    total_j: f64,
    above_idle_j: f64,
    drawn_until: Instant,
    load: RadioLoad,
}

impl Battery {
    pub fn new(model: proto::Battery) -> Self {
        Self {
            metering: None,
            model,
            remaining_j: model.capacity_j.map(|capacity_j| capacity_j * model.charge),
            total_j: 0.0,
            above_idle_j: 0.0,
            drawn_until: Instant::ZERO,
            load: RadioLoad::default(),
        }
    }

    /// Subtracts the energy used from the last call until `now`, during which the node was `awake` or
    /// asleep. The host read `airtime` at `read_at`, which is after `now` if the host is late.
    pub fn draw(&mut self, now: Instant, airtime: Airtime, read_at: Instant, awake: bool) {
        let proto::Battery { transmit_w, receive_w, idle_w, sleep_w, .. } = self.model;
        let elapsed = now - self.drawn_until;
        let elapsed_s = elapsed.as_secs_f64();
        self.drawn_until = self.drawn_until.max(now);

        let (resting_w, above_idle_j) = if awake {
            let busy = self.load.take(airtime, elapsed, read_at - now);
            let transmit_s = busy.transmit_us as f64 / 1e6;
            let receive_s = busy.receive_us as f64 / 1e6;
            (idle_w, (transmit_w - idle_w) * transmit_s + (receive_w - idle_w) * receive_s)
        } else {
            self.load.skip(airtime);
            (sleep_w, 0.0)
        };
        let measured_j = self.metering.as_mut().map(Metering::take_used_j);
        let (demand_j, above_idle_j) = match measured_j.filter(|_| !self.model.always_modelled) {
            Some(measured_j) => (measured_j, 0.0),
            None => (resting_w * elapsed_s + above_idle_j, above_idle_j),
        };
        let drawn_j = self.remaining_j.map_or(demand_j, |remaining_j| demand_j.min(remaining_j));
        // A sensor can measure a charging current. Charging stops at the capacity.
        if drawn_j > 0.0 || self.sensor().is_some() && drawn_j < 0.0 {
            self.total_j += drawn_j;
            self.above_idle_j += above_idle_j * drawn_j / demand_j;
            self.remaining_j = (self.remaining_j.zip(self.model.capacity_j))
                .map(|(remaining_j, capacity_j)| (remaining_j - drawn_j).min(capacity_j));
        }
    }

    /// Resumes from the sample taken at `sampled`. The model assumes that the node has slept since.
    pub fn resume(&mut self, sampled: Instant, sample: &proto::Sample, now: Instant) {
        let energy = sample.energy.unwrap_or_default();
        self.total_j = energy.total_j;
        self.above_idle_j = energy.above_idle_j;
        energy.charge.into_iter().for_each(|charge| self.set_charge(charge));
        if let Some(totals) = sample.power {
            let outage_us = (now - sampled).as_micros() as u64;
            self.metering.get_or_insert_default().resume(totals, outage_us);
        }
        self.drawn_until = sampled;
    }

    /// The airtime that did not fit when the traffic first overloaded the modelled radio. `None` while
    /// a sensor measures the energy, because the model is then not in use.
    pub fn radio_overload(&self) -> Option<Duration> {
        self.load.overload.filter(|_| self.sensor().is_none())
    }

    /// The power sensor, unless the plan says to use the model instead.
    fn sensor(&self) -> Option<&Metering> {
        self.metering.as_ref().filter(|_| !self.model.always_modelled)
    }

    pub fn set_charge(&mut self, charge: f64) {
        self.remaining_j = self.model.capacity_j.map(|capacity_j| capacity_j * charge);
    }

    /// The remaining charge of the plan's virtual battery, or of the real battery if the plan has none.
    pub fn charge(&self) -> Option<f64> {
        let planned = self.remaining_j.zip(self.model.capacity_j);
        planned
            .map(|(remaining_j, capacity_j)| remaining_j / capacity_j)
            .or_else(|| self.sensor()?.charge())
    }

    pub fn is_empty(&self) -> bool {
        self.remaining_j.is_some_and(|remaining_j| remaining_j <= 0.0)
    }

    /// The earliest time at which the battery could be empty. Calling [`Self::draw`] at each such time
    /// converges on the true time.
    pub fn deadline(&self) -> Instant {
        let proto::Battery { transmit_w, receive_w, idle_w, sleep_w, .. } = self.model;
        let (peak_w, resolution) = match self.sensor() {
            // If the node draws more than this, the next sample notices the empty battery.
            Some(sensor) => (4.0 * sensor.mean_w().unwrap_or(0.0), MEASURED_RESOLUTION),
            None => (transmit_w.max(receive_w).max(idle_w).max(sleep_w), RESOLUTION),
        };
        let lasts = self
            .remaining_j
            .filter(|remaining_j| *remaining_j > 0.0)
            .and_then(|remaining_j| Duration::try_from_secs_f64(remaining_j / peak_w).ok());
        lasts.map_or(Instant::NEVER, |lasts| self.drawn_until + lasts.max(resolution))
    }

    pub fn report(&self) -> proto::Energy {
        proto::Energy {
            total_j: self.total_j,
            above_idle_j: self.above_idle_j,
            charge: self.charge(),
            measured: self.sensor().is_some(),
        }
    }
}
