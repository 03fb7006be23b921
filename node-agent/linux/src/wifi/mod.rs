//! Wi-Fi, over nl80211 and with no helper program.
//!
//! - `settings`: the table `[wifi]`.
//! - `driver`: what can be asked of a radio. `radio`, with `nl80211`, `rfkill` and `holders`, asks a
//!   real one.
//! - `setup`, `power`: what the agent sets for its life and for a run, each undone when dropped.
//! - `checks`: what a radio's facts mean, with the remedies.
//! - `stations`: signal, rate and retries of each peer.

pub(crate) mod checks;
mod driver;
mod holders;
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
