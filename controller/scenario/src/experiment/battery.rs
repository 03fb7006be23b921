//! The `[battery]` section, and a group's.

use meshbed_proto as proto;

use crate::Result;
use crate::document::{Field, Section, Unit};
use crate::random::{Stream, uniform};

const CURRENTS: [&str; 4] = ["transmit", "receive", "idle", "sleep"];
const AMPERES: [Unit; 3] = [Unit("A", 1.0), Unit("mA", 1e-3), Unit("uA", 1e-6)];

/// Where a node's energy figures come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Energy {
    /// Its device's sensor if it has one, else the model.
    Auto,
    Measured,
    Modelled,
}

/// The batteries of a group of nodes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Batteries {
    energy: Energy,
    capacity_j: Option<f64>,
    charge: [f64; 2],
    volts: f64,
    /// In the order of `CURRENTS`.
    amperes: [f64; 4],
}

impl Batteries {
    /// The currents are those of Bunu, Alani and Saraee, Future Internet 16(9):347, table 1. That
    /// paper gives no voltage.
    pub const DEFAULT: Self = Self {
        energy: Energy::Auto,
        capacity_j: None,
        charge: [1.0, 1.0],
        volts: 3.0,
        amperes: [0.380, 0.313, 0.273, 0.033],
    };

    pub fn must_be_measured(&self) -> bool {
        self.energy == Energy::Measured
    }

    pub fn of_node(&self, seed: u64, node: usize) -> proto::Battery {
        let [transmit_w, receive_w, idle_w, sleep_w] =
            self.amperes.map(|amperes| amperes * self.volts);
        let charge = uniform(&mut Stream::Battery.random(seed, node as u64), self.charge);
        proto::Battery {
            capacity_j: self.capacity_j,
            charge,
            transmit_w,
            receive_w,
            idle_w,
            sleep_w,
            always_modelled: self.energy == Energy::Modelled,
        }
    }
}

/// What the section does not give is as in `inherited`.
pub(super) fn read(mut section: Section<'_>, inherited: &Batteries) -> Result<Batteries> {
    section.allow(&[&["capacity", "charge", "voltage", "energy"][..], &CURRENTS].concat())?;
    let mut batteries = *inherited;
    if let Some(energy) = section.get("energy") {
        batteries.energy = energy.choice(&[
            ("auto", Energy::Auto),
            ("measured", Energy::Measured),
            ("modelled", Energy::Modelled),
        ])?;
    }
    batteries.volts =
        section.or("voltage", inherited.volts).quantity(&[Unit("V", 1.0)], 0.5..=100.0)?;
    for (key, amperes) in CURRENTS.into_iter().zip(&mut batteries.amperes) {
        *amperes = section.or(key, *amperes).quantity(&AMPERES, 0.0..=100.0)?;
    }
    if let Some(capacity) = section.get("capacity") {
        let volts = batteries.volts;
        let units = [
            Unit("J", 1.0),
            Unit("kJ", 1e3),
            Unit("Wh", 3600.0),
            Unit("mAh", 3.6 * volts),
            Unit("Ah", 3600.0 * volts),
        ];
        batteries.capacity_j = Some(capacity.quantity(&units, 0.001..=1e12)?);
    }
    if let Some(charge) = section.get("charge") {
        batteries.charge = charge.interval(Field::share)?;
        if batteries.capacity_j.is_none() {
            return Err(
                charge.error("needs a capacity", "add a line such as: capacity = \"2000mAh\"")
            );
        }
    }
    Ok(batteries)
}
