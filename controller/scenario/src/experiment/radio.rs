//! The `[radio]` table: which nodes hear each other, and how well.

use meshbed_input::document::{Field, Table, Unit};
use meshbed_node::airtime::Rate;
use meshbed_trace::read_link_table;

use super::nodes::NodeSet;
use crate::context::Context;
use crate::plan::Radio;
use crate::propagation::{Propagation, Rings};
use crate::{Result, limits};

const SHARED_KEYS: [&str; 6] = ["model", "range", "rate", "broadcast_rate", "queue", "loss"];
const POWER_KEYS: [&str; 5] = ["tx_power", "sensitivity", "frequency", "shadowing", "fading"];
const METRES: [Unit; 2] = [Unit("m", 1.0), Unit("km", 1e3)];
const DECIBELS: [Unit; 1] = [Unit("dB", 1.0)];
const DBM: [Unit; 1] = [Unit("dBm", 1.0)];
const LIGHT_METRES_PER_SECOND: f64 = 299_792_458.0;
/// The standard normal quantiles of 0.05, 0.15, ... 0.95. Frame loss is rounded to tenths, and
/// these mark the boundaries between the steps.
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

pub(super) fn is_real(table: &Table) -> bool {
    table.get("model").is_some_and(|model| model.choice(&MODELS) == Ok(Model::Real))
}

/// Returns the radio, the source of the links, and the packet loss to inject on every link.
pub(super) fn read(
    table: &mut Table,
    node_set: &mut NodeSet,
    context: &mut Context<'_>,
) -> Result<(Radio, Propagation, f32)> {
    table.reject_unknown_keys(&[&SHARED_KEYS[..], &POWER_KEYS, &["exponent", "file"]].concat())?;
    let selector = table.get_or_insert("model", "disk");
    let model = selector.choice(&MODELS)?;
    let own_keys = match model {
        Model::Disk => Vec::new(),
        Model::FreeSpace => POWER_KEYS.to_vec(),
        Model::LogDistance => [&POWER_KEYS[..], &["exponent"]].concat(),
        Model::Real => vec!["tx_power"],
        Model::Recorded => vec!["file"],
    };
    context.restrict_keys(table, &selector, &[&SHARED_KEYS[..], &own_keys].concat())?;

    // With real or recorded links, `range` affects no link. It only informs protocols such as cel.
    let nominal_range = |table: &Table| table.get("range").as_ref().map(distance).transpose();
    let by_distance = |(range_m, rings)| (Some(range_m), Propagation::Distance(rings));
    let (range_m, propagation) = match model {
        Model::Disk => {
            let range_m = distance(&table.get_or_insert("range", 250))?;
            by_distance((
                range_m,
                Rings { steps: vec![(range_m, 0.0)], spread: 0.0, seed: context.seed },
            ))
        }
        Model::FreeSpace => by_distance(path_loss(table, 2.0, context.seed)?),
        Model::LogDistance => {
            let exponent = table.get_or_insert("exponent", 3.0).number(1.0..=10.0)?;
            by_distance(path_loss(table, exponent, context.seed)?)
        }
        Model::Real => (nominal_range(table)?, every_pair(&selector, node_set.nodes.len())?),
        Model::Recorded => {
            let (display_name, bytes) =
                context.loader.load(&table.require("file", "\"links.csv\"")?)?;
            let recorded =
                read_link_table(&display_name, bytes, |name| node_set.names.find_name(name))?;
            let warnings = recorded.warnings.iter();
            context.warnings.extend(warnings.map(|warning| format!("{display_name}: {warning}")));
            (nominal_range(table)?, Propagation::Recorded(recorded.links))
        }
    };
    let (range_m, propagation) = match node_set.graph.take() {
        Some(links) if model == Model::Disk => (None, Propagation::Graph(links)),
        Some(_) => {
            return Err(selector.error(
                "has no effect on a graph, whose links are given",
                "remove it, and use `radio.loss` for lossy links",
            ));
        }
        None => (range_m, propagation),
    };

    let unicast = rate(&table.get_or_insert("rate", "11Mbps"))?;
    let real_power = table.get("tx_power").filter(|_| model == Model::Real);
    let radio = Radio {
        unicast,
        broadcast: rate(&table.get_or_insert("broadcast_rate", rate_name(unicast.kbps())))?,
        queue_frames: table.get_or_insert("queue", 100).integer(1..=100_000)?,
        range_m,
        real: model == Model::Real,
        tx_power_dbm: real_power.as_ref().map(whole_dbm).transpose()?,
    };
    Ok((radio, propagation, table.get_or_insert("loss", 0.0).fraction()? as f32))
}

/// Links for real radios. Every pair is open, but the link gate is still needed to keep out the
/// devices of other runs.
fn every_pair(selector: &Field, nodes: usize) -> Result<Propagation> {
    if nodes * (nodes - 1) > limits::LINKS {
        let most = limits::LINKS.isqrt();
        return Err(selector.error(format!("supports at most {most} nodes"), "use fewer nodes"));
    }
    let pairs = (0..nodes).flat_map(|higher| (0..higher).map(move |lower| (lower, higher)));
    Ok(Propagation::Graph(pairs.collect()))
}

/// The log-distance model: Friis's free-space loss at one metre, plus `10 × exponent` dB for each
/// tenfold increase in distance. Returns the range in metres, and the rings.
fn path_loss(table: &mut Table, exponent: f64, seed: u64) -> Result<(f64, Rings)> {
    let decibels_per_ln = 10.0 * exponent / std::f64::consts::LN_10;
    let range_m = if let Some(range) = table.get("range") {
        if let Some(other) =
            ["tx_power", "sensitivity", "frequency"].into_iter().find(|key| table.has(key))
        {
            return Err(range
                .error(format!("and `{other}` both set the radio's range"), "keep one of them"));
        }
        distance(&range)?
    } else {
        let power_dbm = table.get_or_insert("tx_power", 16).quantity(&DBM, -50.0..=60.0)?;
        let sensitivity_dbm =
            table.get_or_insert("sensitivity", -82).quantity(&DBM, -150.0..=0.0)?;
        let megahertz = table
            .get_or_insert("frequency", 2412)
            .quantity(&[Unit("MHz", 1.0), Unit("GHz", 1e3)], 100.0..=100_000.0)?;
        let first_metre_db = 20.0
            * libm::log10(4.0 * std::f64::consts::PI * megahertz * 1e6 / LIGHT_METRES_PER_SECOND);
        libm::exp((power_dbm - first_metre_db - sensitivity_dbm) / decibels_per_ln)
    };
    let shadowing_db = table.get_or_insert("shadowing", 0).quantity(&DECIBELS, 0.0..=30.0)?;
    let fading_db = table.get_or_insert("fading", 2).quantity(&DECIBELS, 0.0..=30.0)?;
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

/// Reads a transmit power in whole dBm, because Linux's mac80211 accepts nothing finer.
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
