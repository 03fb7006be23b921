//! Mobility and load awareness: the metrics of this node and its neighbours (section 3.1).

use alloc::collections::{BTreeMap, BTreeSet, VecDeque};
use core::net::IpAddr;

use super::config::Config;
use super::{Beacon, Criterion, Motion};
use crate::{Instant, Sensors, limits};

/// The maximum number of distance samples stored for one link.
const MAX_SAMPLES: usize = 64;

/// One row of equation 12: link duration (LD), stability degree of link (SDL), average neighbour
/// set change rate (ANSCR), load of link (LL) and load of neighbour set (LNS).
pub(super) type Metrics = [f64; 5];

pub(super) const CRITERIA: [Criterion; 5] =
    [Criterion::Benefit, Criterion::Benefit, Criterion::Cost, Criterion::Cost, Criterion::Cost];

struct Link {
    beacon: Beacon,
    received_at: Instant,
    /// The link's length in metres when each beacon arrived, oldest first.
    distances: VecDeque<(Instant, f64)>,
}

impl Link {
    /// The variance of the link's length (equation 4). `None` with fewer than two samples.
    fn variance(&self) -> Option<f64> {
        let count = self.distances.len() as f64;
        let distances = || self.distances.iter().map(|(_, distance)| distance);
        let mean = distances().sum::<f64>() / count;
        let squares = distances().map(|distance| (distance - mean) * (distance - mean));
        (self.distances.len() > 1).then(|| squares.sum::<f64>() / count)
    }
}

/// The state behind the metrics. They are calculated for the time of this node's last beacon.
pub(super) struct Awareness {
    pub config: Config,
    own: Beacon,
    measured_at: Instant,
    neighbors: BTreeSet<IpAddr>,
    links: BTreeMap<IpAddr, Link>,
}

impl Awareness {
    pub fn new(config: Config) -> Self {
        Self {
            config,
            own: Beacon::default(),
            measured_at: Instant::ZERO,
            neighbors: BTreeSet::new(),
            links: BTreeMap::new(),
        }
    }

    /// Updates this node's own measurements, and returns them as its next beacon.
    pub fn measure(&mut self, now: Instant, sensors: &Sensors, neighbors: &[IpAddr]) -> Beacon {
        self.links.retain(|_, link| now < link.received_at + self.config.validity);
        let neighbors: BTreeSet<IpAddr> = neighbors.iter().copied().collect();
        let velocity = sensors.velocity.unwrap_or_default();
        let load = sensors.queue_load.filter(|load| load.is_finite());
        self.own = Beacon {
            change_rate: self.change_rate(now, &neighbors),
            // Equation 9.
            load: load.unwrap_or(0.0).clamp(0.0, 1.0),
            neighbor_load: self.mean_load(&neighbors),
            motion: sensors.position.and_then(|position| Motion::finite(position, velocity)),
        };
        self.measured_at = now;
        self.neighbors = neighbors;
        self.own
    }

    /// ANSCR (equations 7 and 8). A node that has lost all its neighbours divides by one, not zero.
    fn change_rate(&self, now: Instant, neighbors: &BTreeSet<IpAddr>) -> f64 {
        let interval_s = (now - self.measured_at).as_secs_f64();
        if interval_s == 0.0 {
            return self.own.change_rate;
        }
        let changes = neighbors.symmetric_difference(&self.neighbors).count();
        let rate = changes as f64 / (neighbors.len().max(1) as f64 * interval_s);
        self.config.smoothing * rate + (1.0 - self.config.smoothing) * self.own.change_rate
    }

    /// LNS (equation 11), averaged over the neighbours that report their load.
    fn mean_load(&self, neighbors: &BTreeSet<IpAddr>) -> f64 {
        let links = || neighbors.iter().filter_map(|neighbor| self.links.get(neighbor));
        links().map(|link| link.beacon.load).sum::<f64>() / links().count().max(1) as f64
    }

    pub fn hear(&mut self, now: Instant, neighbor: IpAddr, beacon: Beacon) {
        if self.links.len() >= limits::LINKS && !self.links.contains_key(&neighbor) {
            return;
        }
        let own = self.extrapolated(self.own.motion, self.measured_at, now);
        let link = self.links.entry(neighbor).or_insert_with(|| Link {
            beacon,
            received_at: now,
            distances: VecDeque::new(),
        });
        link.beacon = beacon;
        link.received_at = now;
        // The parts of a split HELLO arrive at the same time, and count as one sample.
        link.distances.retain(|(at, _)| *at != now && now <= *at + self.config.window);
        if link.distances.len() >= MAX_SAMPLES {
            link.distances.pop_front();
        }
        let distance = own.zip(beacon.motion).map(|(own, other)| own.distance_m(other));
        link.distances.extend(distance.map(|distance| (now, distance)));
    }

    /// Whether a neighbour is beyond the range R (section 3.3, step 2). `false` if its distance is
    /// unknown.
    pub fn is_distant(&self, neighbor: IpAddr) -> bool {
        let motions = self.links.get(&neighbor).and_then(|link| self.motions(link));
        motions
            .zip(self.config.range_m)
            .is_some_and(|((own, other), range)| own.distance_m(other) > range)
    }

    /// The five metrics of `neighbor`, or `None` if it sends no beacon. An LD or SDL that cannot be
    /// calculated is 0, the worst value.
    pub fn metrics(&self, neighbor: IpAddr) -> Option<Metrics> {
        let (link, config) = (self.links.get(&neighbor)?, &self.config);
        let motions = self.motions(link);
        let duration = motions.zip(config.range_m).map_or(0.0, |((own, other), range)| {
            own.link_duration_s(other, range).min(config.max_duration_s)
        });
        // Equation 6.
        let stability = motions.zip(link.variance()).map_or(0.0, |((own, other), variance)| {
            config.step(own.distance_m(other)) / variance.max(config.min_variance)
        });
        // Equation 10.
        let link_load = libm::exp(self.own.load + link.beacon.load);
        Some([duration, stability, link.beacon.change_rate, link_load, link.beacon.neighbor_load])
    }

    /// The motion of this node and of the neighbour, at the time of this node's last beacon.
    fn motions(&self, link: &Link) -> Option<(Motion, Motion)> {
        self.own.motion.zip(self.extrapolated(
            link.beacon.motion,
            link.received_at,
            self.measured_at,
        ))
    }

    fn extrapolated(&self, motion: Option<Motion>, from: Instant, to: Instant) -> Option<Motion> {
        motion.map(|motion| if self.config.extrapolate { motion.after(to - from) } else { motion })
    }
}
