//! What a board asks of its hardware directly. None of it takes long.

use alloc::string::String;
use core::ops::RangeInclusive;

use meshbed_power::Registers;

use crate::air::HardwareAddress;

/// The channels that the radio has.
pub const CHANNELS: RangeInclusive<u8> = 1..=13;
/// The transmit powers that it can be asked for.
pub const TX_POWER_DBM: RangeInclusive<f64> = 2.0..=20.0;

/// The radio's settings, the sensor's bus and the heap.
pub trait Chip {
    /// Sets the radio within [`CHANNELS`] and [`TX_POWER_DBM`], and reads back what it then does.
    fn tune(&mut self, wanted: Tuning) -> Result<Tuning, String>;

    /// The registers of the chip at `address` on the I2C bus.
    fn sensor(&mut self, address: u8) -> impl Registers;

    /// How much of the heap is in use, if that is known.
    fn heap_used(&self) -> Option<usize>;
}

/// A radio's settings.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tuning {
    /// In the 2.4 GHz band.
    pub channel: u8,
    /// The most that it sends with.
    pub tx_power_dbm: f64,
}

/// What a board knows of itself when it starts.
#[derive(Debug, Clone)]
pub struct Identity {
    /// Such as "ESP32-C3 revision 0.4".
    pub hardware: String,
    /// Its radio's address.
    pub address: HardwareAddress,
    /// A number that differs from one start to the next.
    pub random: u32,
    /// Why it has started.
    pub reset_cause: ResetCause,
    /// The heap that the radio has left for it.
    pub heap_bytes: u32,
}

/// Why a board has started.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ResetCause {
    /// The chip cannot tell its supply from its reset pin.
    #[error("it was switched on, or its reset button was pressed")]
    PowerOn,
    /// A flashing tool, or a change of RTS and DTR.
    #[error("the host reset it over USB")]
    Host,
    /// The supply was too low for a moment.
    #[error("its supply sagged")]
    Brownout,
    /// The firmware stood still.
    #[error("its watchdog fired")]
    Watchdog,
    /// With the message and its place.
    #[error("it panicked: {0}")]
    Panic(String),
    /// With the chip's name for it.
    #[error("its chip gives the reason {0}")]
    Other(String),
}
