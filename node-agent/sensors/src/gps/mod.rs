//! The position sensor.
//!
//! - `settings`: a file's `[gps]` table.
//! - `lines`: splitting the input into lines.
//! - `gpsd`, `sentences`: parsing those lines, as gpsd's JSON or as NMEA.

mod gpsd;
mod lines;
mod sentences;
mod settings;

use std::io::{ErrorKind, Read};
use std::sync::Arc;
use std::time::{Duration, Instant};

use meshbed_proto::{Finding, Fix, Verdict};

use self::settings::Receiver;
pub use self::settings::{GpsSettings, GpsSettingsError, GpsTable};
use crate::problem::Problem;
use crate::shared::{RETRY_DELAY, Shared, Writer};

const CHECK: &str = "position";
const READ_TIMEOUT: Duration = Duration::from_secs(1);
/// How long after the start [`Gps::examine`] waits for a first fix.
const FIRST_FIX_TIMEOUT: Duration = Duration::from_secs(3);
/// A receiver that sends no position report for this long is reopened.
const MAX_SILENCE: Duration = Duration::from_secs(10);
/// A serial port delivers a few bytes at a time. Pausing between reads lets them accumulate, which
/// saves hundreds of wake-ups a second.
const READ_PAUSE: Duration = Duration::from_millis(50);

/// A GPS receiver, read on its own thread until the last clone of this handle is dropped.
#[derive(Clone)]
pub struct Gps(Arc<Shared<State>>);

/// What one line from the receiver reports about the position.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Update {
    Fix(Fix),
    NoFix,
}

struct State {
    settings: GpsSettings,
    started: Instant,
    /// The latest update and its arrival time. The receiver's own time is not used, because it
    /// cannot be compared with the monotonic clock.
    latest: Option<(Instant, Update)>,
    problem: Option<Problem>,
}

impl State {
    fn fresh(&self) -> Option<Update> {
        self.latest.filter(|(at, _)| at.elapsed() < self.settings.stale).map(|(_, update)| update)
    }
}

impl Gps {
    /// Starts the thread. While the receiver is missing, the thread retries every second.
    pub fn start(settings: &GpsSettings) -> Self {
        let receiver = settings.receiver.clone();
        let settings = settings.clone();
        let state = State { settings, started: Instant::now(), latest: None, problem: None };
        Self(Shared::start("gps", state, move |writer| {
            while let Some(problem) = read_receiver(&receiver, &writer) {
                writer.update(|state| problem.log_and_store(&mut state.problem));
                std::thread::sleep(RETRY_DELAY);
            }
        }))
    }

    /// The last fix, unless it is stale or the receiver has lost it since.
    pub fn fix(&self) -> Option<Fix> {
        match self.0.lock().fresh()? {
            Update::Fix(fix) => Some(fix),
            Update::NoFix => None,
        }
    }

    /// The panic's message, if the sensor's thread has panicked and so no longer reads the
    /// receiver.
    pub fn panic_message(&self) -> Option<String> {
        self.0.panic_message()
    }

    /// The doctor's `position` check. Until three seconds after the start, it waits for a fix.
    pub fn examine(&self) -> Finding {
        let timeout = FIRST_FIX_TIMEOUT.saturating_sub(self.0.lock().started.elapsed());
        let state = self.0.wait(timeout, |state| {
            state.problem.is_some() || matches!(state.latest, Some((_, Update::Fix(_))))
        });
        if let Some(message) = self.panic_message() {
            return Problem::of_panic(message).finding(CHECK, Verdict::Failed);
        }
        let (verdict, problem) = match (state.fresh(), &state.problem) {
            (_, Some(problem)) => (Verdict::Failed, problem.clone()),
            (None, None) => (Verdict::Failed, state.settings.receiver.silence()),
            (Some(Update::NoFix), None) => {
                let remedy = "give the antenna open sky, and wait: a first fix can take minutes";
                (Verdict::Warning, Problem { detail: "the receiver has no fix".into(), remedy })
            }
            (Some(Update::Fix(fix)), None) => {
                let mut detail = format!("{:.6}, {:.6}", fix.latitude, fix.longitude);
                detail.extend(fix.satellites.map(|count| format!(" from {count} satellites")));
                (Verdict::Passed, Problem { detail, remedy: "" })
            }
        };
        problem.finding(CHECK, verdict)
    }
}

type LineReader = Box<dyn FnMut(&[u8]) -> Option<Update>>;

/// Opens the receiver and reads it until it fails. Returns `None` once every handle is dropped.
fn read_receiver(receiver: &Receiver, writer: &Writer<State>) -> Option<Problem> {
    writer.update(|_| ())?;
    let (stream, mut read_line): (_, LineReader) = match receiver {
        Receiver::Gpsd { address } => {
            let stream = gpsd::connect(address).map(|stream| Box::new(stream) as Box<dyn Read>);
            let mut reports = gpsd::Reports::default();
            (stream, Box::new(move |line| reports.read(line)))
        }
        Receiver::Serial { port, baud } => {
            let port = serialport::new(port, *baud).timeout(READ_TIMEOUT).open_native();
            let stream = port.map(|port| Box::new(port) as Box<dyn Read>).map_err(Into::into);
            let mut sentences = sentences::Sentences::default();
            (stream, Box::new(move |line| sentences.read(line)))
        }
    };
    let mut stream = match stream {
        Ok(stream) => stream,
        Err(error) => return Some(receiver.failure(&error)),
    };

    let (mut lines, mut buffer, mut last_update_at) =
        (lines::Lines::default(), [0; 2048], Instant::now());
    while last_update_at.elapsed() < MAX_SILENCE {
        let length = match stream.read(&mut buffer) {
            Ok(0) => return Some(receiver.failure(&ErrorKind::UnexpectedEof.into())),
            Ok(length) => length,
            Err(error) => match error.kind() {
                ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => 0,
                _ => return Some(receiver.failure(&error)),
            },
        };
        let mut last = None;
        lines.split(&buffer[..length], |line| {
            last = read_line(line).and_then(discard_invalid).or(last)
        });
        writer.update(|state| {
            if let Some(update) = last {
                last_update_at = Instant::now();
                state.latest = Some((last_update_at, update));
                state.problem = None;
            }
        })?;
        if length < buffer.len() {
            std::thread::sleep(READ_PAUSE);
        }
    }
    Some(receiver.silence())
}

/// Discards impossible values. NMEA's checksum has 8 bits, so one corrupt sentence in 256 passes
/// it.
fn discard_invalid(update: Update) -> Option<Update> {
    let Update::Fix(fix) = update else { return Some(update) };
    let is_on_earth = fix.latitude.abs() <= 90.0 && fix.longitude.abs() <= 180.0;
    is_on_earth.then_some(Update::Fix(Fix {
        altitude_m: fix.altitude_m.filter(|metres| metres.is_finite()),
        speed_mps: fix.speed_mps.filter(|speed| speed.is_finite() && *speed >= 0.0),
        course: fix.course.filter(|degrees| (0.0..=360.0).contains(degrees)),
        ..fix
    }))
}

impl Receiver {
    fn failure(&self, error: &std::io::Error) -> Problem {
        let (source, remedy) = match (self, error.kind()) {
            (Self::Gpsd { address }, _) => (
                &format!("gpsd at {address}"),
                "start gpsd (sudo systemctl enable --now gpsd), or give the receiver's `port` in [gps]",
            ),
            (Self::Serial { port, .. }, ErrorKind::PermissionDenied) => {
                (port, "add the agent's user to the group that owns the port")
            }
            (Self::Serial { port, .. }, _) => (
                port,
                "plug the receiver in and check `port` in [gps]; if gpsd is using the port, remove `port`",
            ),
        };
        Problem { detail: format!("cannot read {source}: {error}"), remedy }
    }

    fn silence(&self) -> Problem {
        match self {
            Self::Gpsd { address } => Problem {
                detail: format!("gpsd at {address} reports no position"),
                remedy: "plug the receiver in, and name it under DEVICES in /etc/default/gpsd",
            },
            Self::Serial { port, baud } => Problem {
                detail: format!("no GGA or RMC sentence comes from {port} at {baud} baud"),
                remedy: "check `baud` in [gps], that the receiver's TX is wired to RX, and that no login console is using the port",
            },
        }
    }
}

#[cfg(test)]
mod tests;
