//! The `[battery]` table of the experiment or of a group.

use meshbed_input::document::{Field, Table, Unit};
use meshbed_proto as proto;

use crate::Result;
use crate::random::{Stream, uniform};

const CURRENTS: [&str; 4] = ["transmit", "receive", "idle", "sleep"];
const AMPERES: [Unit; 3] = [Unit("A", 1.0), Unit("mA", 1e-3), Unit("uA", 1e-6)];

/// Where a node's energy consumption comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Energy {
    /// The device's sensor if it has one, and otherwise the model.
    Auto,
    Measured,
    Modelled,
}

/// The battery settings that a group of nodes shares.
#[derive(Debug, Clone, Copy)]
pub(super) struct BatterySettings {
    energy: Energy,
    capacity_j: Option<f64>,
    /// The range from which each node draws its starting charge.
    charge: [f64; 2],
    volts: f64,
    /// In the order of `CURRENTS`.
    amperes: [f64; 4],
}

impl BatterySettings {
    /// The currents are from Bunu, Alani and Saraee, Future Internet 16(9):347, table 1. That paper
    /// gives no voltage.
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

/// Keys that the table leaves out keep their values from `inherited`.
pub(super) fn read(table: &mut Table, inherited: &BatterySettings) -> Result<BatterySettings> {
    table.reject_unknown_keys(
        &[&["capacity", "charge", "voltage", "energy"][..], &CURRENTS].concat(),
    )?;
    let mut battery = *inherited;
    if let Some(energy) = table.get("energy") {
        battery.energy = energy.choice(&[
            ("auto", Energy::Auto),
            ("measured", Energy::Measured),
            ("modelled", Energy::Modelled),
        ])?;
    }
    battery.volts =
        table.get_or_insert("voltage", inherited.volts).quantity(&[Unit("V", 1.0)], 0.5..=100.0)?;
    for (key, amperes) in CURRENTS.into_iter().zip(&mut battery.amperes) {
        *amperes = table.get_or_insert(key, *amperes).quantity(&AMPERES, 0.0..=100.0)?;
    }
    if let Some(capacity) = table.get("capacity") {
        let volts = battery.volts;
        let units = [
            Unit("J", 1.0),
            Unit("kJ", 1e3),
            Unit("Wh", 3600.0),
            Unit("mAh", 3.6 * volts),
            Unit("Ah", 3600.0 * volts),
        ];
        battery.capacity_j = Some(capacity.quantity(&units, 0.001..=1e12)?);
    }
    if let Some(charge) = table.get("charge") {
        battery.charge = charge.interval(Field::fraction)?;
        if battery.capacity_j.is_none() {
            return Err(
                charge.error("needs a capacity", "add a line such as: capacity = \"2000mAh\"")
            );
        }
    }
    Ok(battery)
}
