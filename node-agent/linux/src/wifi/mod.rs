//! Wi-Fi.

mod settings;

pub use settings::WifiSettings;
