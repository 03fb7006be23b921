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

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
struct GpsTable {
    gpsd: Option<String>,
    port: Option<String>,
    baud: Option<u32>,
    stale_s: Option<f64>,
}

impl TryFrom<GpsTable> for GpsSettings {
    type Error = &'static str;

    fn try_from(table: GpsTable) -> Result<Self, Self::Error> {
        let receiver = match (table.port, table.gpsd, table.baud) {
            (Some(_), Some(_), _) => Err("`port` must be left out where `gpsd` is given"),
            (None, _, Some(_)) => Err("`baud` must be left out where no `port` is given"),
            (Some(port), None, baud) => Receiver::serial(port, baud.unwrap_or(DEFAULT_BAUD)),
            (None, address, None) => Receiver::gpsd(address.unwrap_or_else(|| LOCAL_GPSD.into())),
        }?;
        match table.stale_s.unwrap_or(DEFAULT_STALE_S) {
            stale_s @ 0.1..=60.0 => Ok(Self { receiver, stale: Duration::from_secs_f64(stale_s) }),
            _ => Err("`stale_s` must be from 0.1 to 60"),
        }
    }
}

impl Receiver {
    fn serial(port: String, baud: u32) -> Result<Self, &'static str> {
        if !port.starts_with('/') {
            return Err("`port` must be the path of a device, such as \"/dev/serial0\"");
        }
        match baud {
            1200..=921_600 => Ok(Self::Serial { port, baud }),
            _ => Err("`baud` must be from 1200 to 921600"),
        }
    }

    fn gpsd(address: String) -> Result<Self, &'static str> {
        match address.rsplit_once(':').map(|(host, port)| (host, port.parse::<u16>())) {
            Some((host, Ok(1..))) if !host.is_empty() && !host.contains(['/', ' ']) => {
                Ok(Self::Gpsd { address })
            }
            _ => Err("`gpsd` must be HOST:PORT, such as \"127.0.0.1:2947\""),
        }
    }
}
