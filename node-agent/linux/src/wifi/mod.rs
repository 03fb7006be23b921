//! Wi-Fi, over nl80211 and with no helper program.
//!
//! - `settings`: the table `[wifi]`.
//! - `driver`: the trait for querying and changing a radio.
//! - `radio`, `nl80211`, `rfkill`: that trait for a real radio.
//! - `managers`: other programs that manage the interface, such as NetworkManager.
//! - `setup`, `power`: the settings for the agent's lifetime and for one run, each undone when dropped.
//! - `checks`: the doctor's checks of a radio, with their remedies.
//! - `stations`: the signal, rate and retries of each peer.
//!
//! A *cell* is the IBSS or 802.11s mesh that a radio has joined.

pub(crate) mod checks;
mod driver;
mod managers;
mod nl80211;
mod power;
mod radio;
mod rfkill;
mod settings;
mod setup;
mod stations;
#[cfg(test)]
mod tests;

pub(crate) use driver::Driver;
pub(crate) use power::RunPower;
pub(crate) use radio::Radio;
pub use settings::WifiSettings;
pub(crate) use setup::Setup;
pub(crate) use stations::LinkWatch;
