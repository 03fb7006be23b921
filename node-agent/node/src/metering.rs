//! A power sensor's totals, counted from the start of a run.

use meshbed_proto::Power;

/// Converts a sensor's totals, which count from the device's last start, into totals for one run.
#[derive(Default)]
pub(crate) struct Metering {
    /// The totals that the sensor reported last.
    latest: Option<Power>,
    /// The totals of this run.
    run: Power,
    /// The run's totals at the last sample.
    sampled: Power,
    /// The energy used since the last [`Self::take_used_j`].
    undrawn_j: f64,
    /// The last known charge. It is kept while the sensor is lost,
    /// so that a loose wire does not change the routes.
    charge: Option<f64>,
}

impl Metering {
    /// Resumes from a run's totals, after `outage_us` in which nothing was measured.
    pub fn resume(&mut self, totals: Power, outage_us: u64) {
        self.sampled = totals;
        self.run = totals;
        self.charge = totals.charge;
        self.add(0.0, 0, outage_us);
    }

    pub fn update(&mut self, totals: Power) {
        self.charge = totals.charge.or(self.charge);
        let earlier = self.latest.replace(totals).unwrap_or(totals);
        let (Some(measured_us), Some(gap_us)) = (
            totals.measured_us.checked_sub(earlier.measured_us),
            totals.gap_us.checked_sub(earlier.gap_us),
        ) else {
            return;
        };
        self.add(totals.energy_j - earlier.energy_j, measured_us, gap_us);
        let run = &mut self.run;
        run.overflows =
            run.overflows.saturating_add(totals.overflows.wrapping_sub(earlier.overflows));
        run.resets = run.resets.saturating_add(totals.resets.wrapping_sub(earlier.resets));
    }

    /// A gap in the measurements counts at the run's mean power so far. Counting it as zero would make
    /// batteries last too long.
    fn add(&mut self, energy_j: f64, measured_us: u64, gap_us: u64) {
        self.run.energy_j += energy_j;
        self.run.measured_us = self.run.measured_us.saturating_add(measured_us);
        self.run.gap_us = self.run.gap_us.saturating_add(gap_us);
        self.undrawn_j += energy_j + self.mean_w().unwrap_or(0.0) * gap_us as f64 / 1e6;
    }

    pub fn take_used_j(&mut self) -> f64 {
        core::mem::take(&mut self.undrawn_j)
    }

    /// The mean power in this run or, before its first measurement, since the device started.
    pub fn mean_w(&self) -> Option<f64> {
        let nothing = Power::default();
        mean_w(&nothing, &self.run).or_else(|| mean_w(&nothing, self.latest.as_ref()?))
    }

    pub fn charge(&self) -> Option<f64> {
        self.charge
    }

    pub fn is_lost(&self) -> bool {
        self.latest.is_some_and(|latest| latest.volts.is_none())
    }

    pub fn sample(&mut self) -> Power {
        let latest = self.latest.unwrap_or_default();
        let watts = mean_w(&core::mem::replace(&mut self.sampled, self.run), &self.run);
        Power {
            volts: latest.volts,
            amperes: latest.amperes,
            watts: watts.or(latest.watts),
            charge: latest.charge,
            ..self.run
        }
    }
}

fn mean_w(from: &Power, to: &Power) -> Option<f64> {
    let measured_us = to.measured_us.checked_sub(from.measured_us).filter(|micros| *micros > 0)?;
    Some((to.energy_j - from.energy_j) / measured_us as f64 * 1e6)
}
