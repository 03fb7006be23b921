//! Reading [`GpsSettings`] from a file's `[gps]` table.

use std::time::Duration;

use serde::Deserialize;

const LOCAL_GPSD: &str = "127.0.0.1:2947";
const DEFAULT_BAUD: u32 = 9600;
const DEFAULT_STALE_S: f64 = 3.0;

/// The settings of a position sensor: a file's `[gps]` table. An empty table means gpsd on this
/// device.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(try_from = "GpsTable")]
pub struct GpsSettings {
    pub(super) receiver: Receiver,
    /// The age at which a fix is no longer used.
    pub(super) stale: Duration,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Receiver {
    Gpsd { address: String },
    Serial { port: String, baud: u32 },
}

/// Why a `[gps]` table is invalid. The message starts with the offending key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("`{key}` must be {allowed}")]
pub struct GpsSettingsError {
    key: &'static str,
    allowed: &'static str,
}

impl GpsSettingsError {
    /// The offending key.
    pub fn key(&self) -> &'static str {
        self.key
    }
}

fn invalid<T>(key: &'static str, allowed: &'static str) -> Result<T, GpsSettingsError> {
    Err(GpsSettingsError { key, allowed })
}

/// A `[gps]` table whose values have not been checked yet.
///
/// Deserializing [`GpsSettings`] directly also checks the values, but reports a failure only as
/// text. Use this type to get a [`GpsSettingsError`] instead.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct GpsTable {
    gpsd: Option<String>,
    port: Option<String>,
    baud: Option<u32>,
    stale_s: Option<f64>,
}

impl GpsTable {
    /// Fills in the defaults, and checks the values.
    pub fn resolve(self) -> Result<GpsSettings, GpsSettingsError> {
        self.try_into()
    }
}

impl TryFrom<GpsTable> for GpsSettings {
    type Error = GpsSettingsError;

    fn try_from(table: GpsTable) -> Result<Self, Self::Error> {
        let receiver = match (table.port, table.gpsd, table.baud) {
            (Some(_), Some(_), _) => invalid("port", "left out where `gpsd` is given"),
            (None, _, Some(_)) => invalid("baud", "left out where no `port` is given"),
            (Some(port), None, baud) => Receiver::serial(port, baud.unwrap_or(DEFAULT_BAUD)),
            (None, address, None) => Receiver::gpsd(address.unwrap_or_else(|| LOCAL_GPSD.into())),
        }?;
        match table.stale_s.unwrap_or(DEFAULT_STALE_S) {
            stale_s @ 0.1..=60.0 => Ok(Self { receiver, stale: Duration::from_secs_f64(stale_s) }),
            _ => invalid("stale_s", "from 0.1 to 60"),
        }
    }
}

impl Receiver {
    fn serial(port: String, baud: u32) -> Result<Self, GpsSettingsError> {
        if !port.starts_with('/') {
            return invalid("port", "the path of a device, such as \"/dev/serial0\"");
        }
        match baud {
            1200..=921_600 => Ok(Self::Serial { port, baud }),
            _ => invalid("baud", "from 1200 to 921600"),
        }
    }

    fn gpsd(address: String) -> Result<Self, GpsSettingsError> {
        match address.rsplit_once(':').map(|(host, port)| (host, port.parse::<u16>())) {
            Some((host, Ok(1..))) if !host.is_empty() && !host.contains(['/', ' ']) => {
                Ok(Self::Gpsd { address })
            }
            _ => invalid("gpsd", "HOST:PORT, such as \"127.0.0.1:2947\""),
        }
    }
}
