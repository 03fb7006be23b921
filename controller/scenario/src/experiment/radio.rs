//! The `[radio]` section: which nodes hear each other, and how well.

use meshbed_node::airtime::Rate;
use meshbed_trace::{RecordedLink, read_links};

use super::Context;
use super::roster::Roster;
use crate::document::{Field, Section, Unit};
use crate::random::{Stream, normal};
use crate::{Radio, Result, limits};

const SHARED_KEYS: [&str; 6] = ["model", "range", "rate", "broadcast_rate", "queue", "loss"];
const POWER_KEYS: [&str; 5] = ["tx_power", "sensitivity", "frequency", "shadowing", "fading"];
const METRES: [Unit; 2] = [Unit("m", 1.0), Unit("km", 1e3)];
const DECIBELS: [Unit; 1] = [Unit("dB", 1.0)];
const DBM: [Unit; 1] = [Unit("dBm", 1.0)];
const LIGHT_METRES_PER_SECOND: f64 = 299_792_458.0;
/// Shadowing is cut off at this many standard deviations, which bounds the longest link.
const SHADOWING_CUTOFF: f64 = 3.0;
/// The standard normal quantiles of 0.05, 0.15, ... 0.95: where a loss rounds to the next tenth.
const LOSS_QUANTILES: [f64; 10] = [
    -1.644_854, -1.036_433, -0.674_490, -0.385_320, -0.125_661, 0.125_661, 0.385_320, 0.674_490,
    1.036_433, 1.644_854,
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Model {
    Disk,
    FreeSpace,
    LogDistance,
    Real,
    Recorded,
}

const MODELS: [(&str, Model); 5] = [
    ("disk", Model::Disk),
    ("free-space", Model::FreeSpace),
    ("log-distance", Model::LogDistance),
    ("real", Model::Real),
    ("recorded", Model::Recorded),
];

/// Where links come from.
#[derive(Debug, Clone)]
pub(crate) enum Propagation {
    /// These pairs are linked, wherever they are.
    Graph(Vec<(usize, usize)>),
    Distance(Rings),
    /// In order of time.
    Recorded(Vec<RecordedLink>),
}

/// Frame loss as a step function of distance.
#[derive(Debug, Clone)]
pub(crate) struct Rings {
    /// Each outer radius, ascending, with the loss inside it. Beyond the last there is no link.
    pub steps: Vec<(f64, f32)>,
    /// The standard deviation of the natural logarithm of a pair's stretch.
    spread: f64,
    seed: u64,
}

impl Rings {
    /// By what factor shadowing multiplies the radii between two nodes, in both directions.
    pub fn stretch(&self, lower: usize, higher: usize) -> f64 {
        if self.spread == 0.0 {
            return 1.0;
        }
        let draw =
            normal(&mut Stream::Shadowing.random(self.seed, (lower as u64) << 32 | higher as u64));
        libm::exp(self.spread * draw.clamp(-SHADOWING_CUTOFF, SHADOWING_CUTOFF))
    }

    /// No link is longer than this.
    pub fn reach_m(&self) -> f64 {
        self.steps
            .last()
            .map_or(0.0, |(radius_m, _)| radius_m * libm::exp(self.spread * SHADOWING_CUTOFF))
    }
}

pub(super) fn is_real(section: &Section<'_>) -> bool {
    section.get("model").is_some_and(|model| model.choice(&MODELS) == Ok(Model::Real))
}

/// Returns the radio, where links come from, and the loss that is injected on every link.
pub(super) fn read(
    mut section: Section<'_>,
    roster: &mut Roster,
    context: &mut Context<'_>,
) -> Result<(Radio, Propagation, f32)> {
    section.allow(&[&SHARED_KEYS[..], &POWER_KEYS, &["exponent", "file"]].concat())?;
    let selector = section.or("model", "disk");
    let model = selector.choice(&MODELS)?;
    let own_keys = match model {
        Model::Disk => Vec::new(),
        Model::FreeSpace => POWER_KEYS.to_vec(),
        Model::LogDistance => [&POWER_KEYS[..], &["exponent"]].concat(),
        Model::Real => vec!["tx_power"],
        Model::Recorded => vec!["file"],
    };
    section.allow_for(&selector, &[&SHARED_KEYS[..], &own_keys].concat(), &mut context.warnings)?;

    // Without a model of distance, a range is only what protocols such as cel are told.
    let told_range =
        |section: &Section<'_>| section.get("range").as_ref().map(distance).transpose();
    let by_distance = |(range_m, rings)| (Some(range_m), Propagation::Distance(rings));
    let (range_m, propagation) = match model {
        Model::Disk => {
            let range_m = distance(&section.or("range", 250))?;
            by_distance((
                range_m,
                Rings { steps: vec![(range_m, 0.0)], spread: 0.0, seed: context.seed },
            ))
        }
        Model::FreeSpace => by_distance(path_loss(&mut section, 2.0, context.seed)?),
        Model::LogDistance => {
            let exponent = section.or("exponent", 3.0).number(1.0..=10.0)?;
            by_distance(path_loss(&mut section, exponent, context.seed)?)
        }
        Model::Real => (told_range(&section)?, every_pair(&selector, roster.nodes.len())?),
        Model::Recorded => {
            let (shown, bytes) = context.loader.load(&section.require("file", "\"links.csv\"")?)?;
            let links = read_links(&shown, bytes, |name| roster.find_name(name))?;
            (told_range(&section)?, Propagation::Recorded(links))
        }
    };
    let (range_m, propagation) = match roster.graph.take() {
        Some(links) if model == Model::Disk => (None, Propagation::Graph(links)),
        Some(_) => {
            return Err(selector.error(
                "has no effect on a graph, whose links are given",
                "remove it, and use `radio.loss` for lossy links",
            ));
        }
        None => (range_m, propagation),
    };

    let unicast = rate(&section.or("rate", "11Mbps"))?;
    let real_power = section.get("tx_power").filter(|_| model == Model::Real);
    let radio = Radio {
        unicast,
        broadcast: rate(&section.or("broadcast_rate", rate_name(unicast.kbps())))?,
        queue_frames: section.or("queue", 100).whole(1..=100_000)?,
        range_m,
        real: model == Model::Real,
        tx_power_dbm: real_power.as_ref().map(whole_dbm).transpose()?,
    };
    Ok((radio, propagation, section.or("loss", 0.0).share()? as f32))
}

/// The gate lets in every node of the run, and so still keeps out the devices of other runs.
fn every_pair(selector: &Field, nodes: usize) -> Result<Propagation> {
    if nodes * (nodes - 1) > limits::LINKS {
        let most = limits::LINKS.isqrt();
        return Err(selector.error(format!("is for at most {most} nodes"), "use fewer"));
    }
    let pairs = (0..nodes).flat_map(|higher| (0..higher).map(move |lower| (lower, higher)));
    Ok(Propagation::Graph(pairs.collect()))
}

/// Friis's loss up to one metre, and `10 × exponent` dB for each tenfold distance beyond.
fn path_loss(section: &mut Section<'_>, exponent: f64, seed: u64) -> Result<(f64, Rings)> {
    let decibels_per_ln = 10.0 * exponent / std::f64::consts::LN_10;
    let range_m = if let Some(range) = section.get("range") {
        if let Some(other) =
            ["tx_power", "sensitivity", "frequency"].into_iter().find(|key| section.has(key))
        {
            return Err(range.error(
                format!("and `{other}` both set how far a node is heard"),
                "keep one of them",
            ));
        }
        distance(&range)?
    } else {
        let power_dbm = section.or("tx_power", 16).quantity(&DBM, -50.0..=60.0)?;
        let sensitivity_dbm = section.or("sensitivity", -82).quantity(&DBM, -150.0..=0.0)?;
        let megahertz = section
            .or("frequency", 2412)
            .quantity(&[Unit("MHz", 1.0), Unit("GHz", 1e3)], 100.0..=100_000.0)?;
        let first_metre_db = 20.0
            * libm::log10(4.0 * std::f64::consts::PI * megahertz * 1e6 / LIGHT_METRES_PER_SECOND);
        libm::exp((power_dbm - first_metre_db - sensitivity_dbm) / decibels_per_ln)
    };
    let shadowing_db = section.or("shadowing", 0).quantity(&DECIBELS, 0.0..=30.0)?;
    let fading_db = section.or("fading", 2).quantity(&DECIBELS, 0.0..=30.0)?;
    let steps = if fading_db == 0.0 {
        vec![(range_m, 0.0)]
    } else {
        let step = |(tenths, quantile): (u8, f64)| {
            (range_m * libm::exp(quantile * fading_db / decibels_per_ln), f32::from(tenths) / 10.0)
        };
        (0..).zip(LOSS_QUANTILES).map(step).collect()
    };
    Ok((range_m, Rings { steps, spread: shadowing_db / decibels_per_ln, seed }))
}

/// Linux's mac80211 takes nothing finer.
fn whole_dbm(field: &Field) -> Result<f64> {
    let dbm = field.quantity(&DBM, 0.0..=36.0)?;
    if dbm.fract() == 0.0 { Ok(dbm) } else { Err(field.expected("a whole number of dBm")) }
}

fn distance(field: &Field) -> Result<f64> {
    field.quantity(&METRES, 0.001..=limits::COORDINATE_M)
}

fn rate(field: &Field) -> Result<Rate> {
    let megabits = field.quantity(
        &[Unit("Mbps", 1.0), Unit("Mb/s", 1.0), Unit("Mbit/s", 1.0), Unit("kbps", 1e-3)],
        0.0..=1e6,
    );
    megabits.ok().and_then(|megabits| Rate::from_kbps((megabits * 1e3).round() as u32)).ok_or_else(
        || {
            let names = |rates: &[u32]| {
                rates.iter().map(|kbps| rate_name(*kbps)).collect::<Vec<_>>().join(", ")
            };
            field.expected(format!(
                "a rate of 802.11b ({}) or of 802.11g ({})",
                names(&Rate::DSSS_KBPS),
                names(&Rate::OFDM_KBPS)
            ))
        },
    )
}

fn rate_name(kbps: u32) -> String {
    format!("{}Mbps", f64::from(kbps) / 1e3)
}
