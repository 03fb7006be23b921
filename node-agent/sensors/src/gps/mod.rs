//! The position sensor.
//!
//! - `settings`: the table `[gps]`.
//! - `lines`: what both kinds of receiver send.
//! - `gpsd`, `sentences`: what the lines say, in gpsd's JSON and in NMEA.

mod gpsd;
mod lines;
mod sentences;
mod settings;

use std::io::{ErrorKind, Read};
use std::sync::Arc;
use std::time::{Duration, Instant};

use meshbed_proto::{Finding, Fix, Verdict};

pub use self::settings::GpsSettings;
use self::settings::Receiver;
use crate::shared::{RETRY, Shared, Trouble, Writer};

const CHECK: &str = "position";
const READ_TIMEOUT: Duration = Duration::from_secs(1);
/// How long after its start [`Gps::examine`] waits for a receiver's first word.
const PATIENCE: Duration = Duration::from_secs(3);
/// A receiver that is silent for this long is opened anew.
const MAX_SILENCE: Duration = Duration::from_secs(10);
/// A serial line gives a few bytes at a time. Letting them gather saves hundreds of wake-ups a second.
const GATHERING: Duration = Duration::from_millis(50);

/// A GPS receiver, read on a thread of its own for as long as a clone of this lives.
#[derive(Clone)]
pub struct Gps(Arc<Shared<State>>);

/// What a line says of the position.
#[derive(Debug, Clone, Copy, PartialEq)]
enum News {
    Fix(Fix),
    NoFix,
}

struct State {
    settings: GpsSettings,
    started: Instant,
    /// With the time of its arrival. A receiver's own time is a wall clock's, so it is not used.
    latest: Option<(Instant, News)>,
    trouble: Option<Trouble>,
}

impl State {
    fn fresh(&self) -> Option<News> {
        self.latest.filter(|(at, _)| at.elapsed() < self.settings.stale).map(|(_, news)| news)
    }
}

impl Gps {
    /// Starts to listen. A receiver that is absent, now or later, is tried again each second.
    pub fn start(settings: &GpsSettings) -> Self {
        let receiver = settings.receiver.clone();
        let settings = settings.clone();
        let state = State { settings, started: Instant::now(), latest: None, trouble: None };
        Self(Shared::start("gps", state, move |writer| {
            while let Some(trouble) = listen(&receiver, &writer) {
                writer.update(|state| trouble.note(&mut state.trouble));
                std::thread::sleep(RETRY);
            }
        }))
    }

    /// The last fix, unless it is stale or the receiver has lost it since.
    pub fn fix(&self) -> Option<Fix> {
        match self.0.lock().fresh()? {
            News::Fix(fix) => Some(fix),
            News::NoFix => None,
        }
    }

    /// The check `position`. In the first three seconds it waits for a fix.
    pub fn examine(&self) -> Finding {
        let patience = PATIENCE.saturating_sub(self.0.lock().started.elapsed());
        let state = self.0.wait(patience, |state| {
            state.trouble.is_some() || matches!(state.latest, Some((_, News::Fix(_))))
        });
        let (verdict, trouble) = match (state.fresh(), &state.trouble) {
            (_, Some(trouble)) => (Verdict::Failed, trouble.clone()),
            (None, None) => (Verdict::Failed, state.settings.receiver.silence()),
            (Some(News::NoFix), None) => {
                let remedy = "give the antenna open sky, and wait: a first fix can take minutes";
                (Verdict::Warning, Trouble { detail: "the receiver has no fix".into(), remedy })
            }
            (Some(News::Fix(fix)), None) => {
                let mut detail = format!("{:.6}, {:.6}", fix.latitude, fix.longitude);
                detail.extend(fix.satellites.map(|count| format!(" from {count} satellites")));
                (Verdict::Passed, Trouble { detail, remedy: "" })
            }
        };
        trouble.finding(CHECK, verdict)
    }
}

type LineReader = Box<dyn FnMut(&[u8]) -> Option<News>>;

/// Opens the receiver and follows it until it fails. `None` if nobody listens any more.
fn listen(receiver: &Receiver, writer: &Writer<State>) -> Option<Trouble> {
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

    let (mut lines, mut buffer, mut heard) = (lines::Lines::default(), [0; 2048], Instant::now());
    while heard.elapsed() < MAX_SILENCE {
        let length = match stream.read(&mut buffer) {
            Ok(0) => return Some(receiver.failure(&ErrorKind::UnexpectedEof.into())),
            Ok(length) => length,
            Err(error) => match error.kind() {
                ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => 0,
                _ => return Some(receiver.failure(&error)),
            },
        };
        let mut last = None;
        lines.split(&buffer[..length], |line| last = read_line(line).and_then(sound).or(last));
        writer.update(|state| {
            if let Some(news) = last {
                heard = Instant::now();
                (state.latest, state.trouble) = (Some((heard, news)), None);
            }
        })?;
        if length < buffer.len() {
            std::thread::sleep(GATHERING);
        }
    }
    Some(receiver.silence())
}

/// Leaves out what cannot be. One checksum in 256 passes by chance.
fn sound(news: News) -> Option<News> {
    let News::Fix(fix) = news else { return Some(news) };
    let is_on_earth = fix.latitude.abs() <= 90.0 && fix.longitude.abs() <= 180.0;
    is_on_earth.then_some(News::Fix(Fix {
        altitude_m: fix.altitude_m.filter(|metres| metres.is_finite()),
        speed_mps: fix.speed_mps.filter(|speed| speed.is_finite() && *speed >= 0.0),
        course: fix.course.filter(|degrees| (0.0..=360.0).contains(degrees)),
        ..fix
    }))
}

impl Receiver {
    fn failure(&self, error: &std::io::Error) -> Trouble {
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
                "plug the receiver in and check `port` in [gps]; if gpsd has the port, leave `port` out",
            ),
        };
        Trouble { detail: format!("cannot read {source}: {error}"), remedy }
    }

    fn silence(&self) -> Trouble {
        match self {
            Self::Gpsd { address } => Trouble {
                detail: format!("gpsd at {address} reports no position"),
                remedy: "plug the receiver in, and name it under DEVICES in /etc/default/gpsd",
            },
            Self::Serial { port, baud } => Trouble {
                detail: format!("no GGA or RMC sentence comes from {port} at {baud} baud"),
                remedy: "check `baud` in [gps], that the receiver's TX leads to RX, and that no login console has the port",
            },
        }
    }
}

#[cfg(test)]
mod tests;
