//! A power sensor's totals, counted from the start of a run.

use meshbed_proto::Power;

/// The sensor has counted since its device started, and from 0 again if the device has reset.
#[derive(Default)]
pub(crate) struct Metering {
    /// The sensor's own last totals.
    latest: Option<Power>,
    /// The totals of this run.
    run: Power,
    /// The same at the last sample.
    sampled: Power,
    /// What was used since the battery last asked.
    undrawn_j: f64,
    /// The charge stands through a gap, so that a loose wire does not change the routes.
    charge: Option<f64>,
}

impl Metering {
    /// Goes on from a run's totals, after `outage_us` in which nothing was measured.
    pub fn carry_on(&mut self, totals: Power, outage_us: u64) {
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

    /// A gap counts at the run's mean power so far. As nothing, it would lengthen lifetimes.
    fn add(&mut self, energy_j: f64, measured_us: u64, gap_us: u64) {
        self.run.energy_j += energy_j;
        self.run.measured_us = self.run.measured_us.saturating_add(measured_us);
        self.run.gap_us = self.run.gap_us.saturating_add(gap_us);
        self.undrawn_j += energy_j + self.mean_w().unwrap_or(0.0) * gap_us as f64 / 1e6;
    }

    pub fn take_used_j(&mut self) -> f64 {
        core::mem::take(&mut self.undrawn_j)
    }

    /// The run's mean power or, until it has one, the sensor's.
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
