//! The hardware functions that a board calls directly. None of them may block for long.

use alloc::string::String;
use core::ops::RangeInclusive;

use meshbed_power::Registers;

use crate::air::HardwareAddress;

/// The Wi-Fi channels that the radio supports.
pub const CHANNELS: RangeInclusive<u8> = 1..=13;
/// The range of transmit powers that the radio accepts.
pub const TX_POWER_DBM: RangeInclusive<f64> = 2.0..=20.0;

/// Access to the radio's settings, the sensor's I2C bus and the heap's statistics.
pub trait Chip {
    /// Applies settings within [`CHANNELS`] and [`TX_POWER_DBM`], and returns the settings that the
    /// driver reads back.
    fn tune(&mut self, wanted: Tuning) -> Result<Tuning, String>;

    /// The registers of the chip at `address` on the I2C bus.
    fn sensor(&mut self, address: u8) -> impl Registers;

    /// How much of the heap is in use, if that is known.
    fn heap_used(&self) -> Option<usize>;
}

/// A radio's settings.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tuning {
    /// The channel in the 2.4 GHz band.
    pub channel: u8,
    /// The maximum transmit power.
    pub tx_power_dbm: f64,
}

/// The facts about a board that are known at boot.
#[derive(Debug, Clone)]
pub struct Identity {
    /// A description of the chip, such as "ESP32-C3 revision 0.4".
    pub hardware: String,
    /// The radio's MAC address.
    pub address: HardwareAddress,
    /// A random number that differs from one boot to the next.
    pub random: u32,
    /// Why the board booted.
    pub reset_cause: ResetCause,
    /// The heap that is free after the radio has started.
    pub heap_bytes: u32,
}

/// Why a board booted. The message completes the phrase "the board reset because ...".
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ResetCause {
    /// Power-on or the reset pin, which the chip cannot distinguish.
    #[error("it was switched on, or its reset button was pressed")]
    PowerOn,
    /// A flashing tool, or a change of RTS and DTR.
    #[error("the host reset it over USB")]
    Host,
    /// The supply was too low for a moment.
    #[error("its supply sagged")]
    Brownout,
    /// The firmware hung.
    #[error("its watchdog fired")]
    Watchdog,
    /// The firmware panicked. Holds the panic's message and source location.
    #[error("it panicked: {0}")]
    Panic(String),
    /// Any other cause. Holds the chip's name for it.
    #[error("its chip reports the reset reason {0}")]
    Other(String),
}
