//! gpsd's protocol, from gpsd_json(5): a JSON object on each line.

use std::io::{self, ErrorKind, Write};
use std::net::{TcpStream, ToSocketAddrs};

use meshbed_proto::Fix;
use serde::Deserialize;

use super::{READ_TIMEOUT, Update};

const WATCH: &[u8] = b"?WATCH={\"enable\":true,\"json\":true};\n";
const MODE_2D: u8 = 2;
/// The statuses for dead reckoning only and for simulation, whose positions are not measured.
const UNMEASURED_STATUSES: [u8; 2] = [5, 8];

/// Connects to gpsd, and subscribes to the reports of all its receivers.
pub(super) fn connect(address: &str) -> io::Result<TcpStream> {
    let mut connected = Err(ErrorKind::NotFound.into());
    for address in address.to_socket_addrs()? {
        connected = connected.or_else(|_| TcpStream::connect_timeout(&address, READ_TIMEOUT));
    }
    let mut stream = connected?;
    stream.set_read_timeout(Some(READ_TIMEOUT))?;
    stream.write_all(WATCH)?;
    Ok(stream)
}

/// The fields of gpsd's TPV and SKY reports that are used.
#[derive(Deserialize)]
struct Report<'a> {
    class: &'a str,
    #[serde(default)]
    mode: u8,
    #[serde(default)]
    status: u8,
    lat: Option<f64>,
    lon: Option<f64>,
    #[serde(rename = "altMSL")]
    altitude: Option<f64>,
    speed: Option<f64>,
    track: Option<f64>,
    #[serde(rename = "uSat")]
    used_satellites: Option<u32>,
}

/// Parses gpsd's reports. It keeps the satellite count of a SKY report for the TPV reports after
/// it.
#[derive(Default)]
pub(super) struct Reports {
    satellites: Option<u32>,
}

impl Reports {
    pub fn read(&mut self, line: &[u8]) -> Option<Update> {
        let report: Report = serde_json::from_slice(line).ok()?;
        if report.class == "SKY" {
            self.satellites = report.used_satellites.or(self.satellites);
        }
        if report.class != "TPV" {
            return None;
        }
        if report.mode < MODE_2D || UNMEASURED_STATUSES.contains(&report.status) {
            self.satellites = None;
            return Some(Update::NoFix);
        }
        Some(Update::Fix(Fix {
            latitude: report.lat?,
            longitude: report.lon?,
            altitude_m: report.altitude.filter(|_| report.mode > MODE_2D),
            speed_mps: report.speed,
            course: report.track,
            satellites: self.satellites,
        }))
    }
}
