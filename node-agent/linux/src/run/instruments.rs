//! Passes the readings of a device's sensors and radio to its node.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail};
use meshbed_node::{Instant, Node};

use crate::device::Device;
use crate::kernel::HardwareAddress;
use crate::wifi::{LinkWatch, Radio};

const SENSOR_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Instruments {
    device: Arc<Device>,
    /// `Instant::NEVER` on a device without sensors.
    next_reading: Instant,
    /// Present if there is a radio and the plan asks for link reports.
    links: Option<(Radio, LinkWatch)>,
}

impl Instruments {
    pub fn new(device: Arc<Device>, radio: Option<Radio>, peers: &[HardwareAddress]) -> Self {
        let has_sensors = device.power.is_some() || device.gps.is_some();
        Self {
            device,
            next_reading: if has_sensors { Instant::ZERO } else { Instant::NEVER },
            links: radio.map(|radio| (radio, LinkWatch::new(peers))),
        }
    }

    pub fn poll_timeout(&self) -> Instant {
        self.next_reading
    }

    /// Passes on the readings that are due. Call it just before the node's `handle_timeout`, with the same `now`.
    /// Fails if a sensor's thread has panicked.
    pub fn feed(&mut self, node: &mut Node, now: Instant) -> Result<()> {
        let samples = node.next_sample() <= now;
        if self.next_reading != Instant::NEVER && (samples || self.next_reading <= now) {
            self.next_reading = now + SENSOR_INTERVAL;
            if let Some(message) = self.device.sensor_panic() {
                bail!(message);
            }
            if let Some(sensor) = &self.device.power {
                node.handle_power(now, sensor.totals());
            }
            if let Some(sensor) = &self.device.gps {
                node.handle_fix(now, sensor.fix());
            }
        }
        if samples && let Some((radio, watch)) = &mut self.links {
            let reports = watch.report(&radio.stations());
            // The radio still receives beacons while its node is down. Those reports are discarded.
            if node.is_up() {
                reports.into_iter().for_each(|report| node.handle_radio_link(report));
            }
        }
        Ok(())
    }
}
