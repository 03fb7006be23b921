//! A serial port that can be unplugged and plugged in again.
//!
//! Opening or closing a faulty USB port can block for seconds. Both therefore run on Tokio's blocking
//! threads, while the board's own thread goes on serving the controller.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tokio::io::AsyncReadExt;
use tokio::task::JoinHandle;
use tokio_serial::{ClearBuffer, SerialPort, SerialStream};

/// The ESP32-C3's built-in USB port ignores the baud rate.
const BAUD_RATE: u32 = 115_200;

/// The error includes the remedy.
type Opened = Result<OpenPort, String>;

pub(crate) struct Port {
    pub path: PathBuf,
    /// Opens the port, and may block. Tests replace it.
    open: Arc<dyn Fn(&Path) -> Opened + Send + Sync>,
    opening: Option<JoinHandle<Opened>>,
    stream: Option<OpenPort>,
    closing: Option<JoinHandle<()>>,
    /// The rest of a frame that did not fit into the port's buffer.
    unwritten: Vec<u8>,
}

/// Dropping it closes the port, which may block.
pub(crate) struct OpenPort(SerialStream);

impl Port {
    pub fn new(path: PathBuf) -> Self {
        Self::with_opener(path, open)
    }

    pub fn with_opener(
        path: PathBuf,
        open: impl Fn(&Path) -> Opened + Send + Sync + 'static,
    ) -> Self {
        let open = Arc::new(open);
        Self { path, open, opening: None, stream: None, closing: None, unwritten: Vec::new() }
    }

    pub fn is_open(&self) -> bool {
        self.stream.is_some()
    }

    pub fn is_opening(&self) -> bool {
        self.opening.is_some()
    }

    /// Starts to open the port, unless it is already being opened or is still being closed.
    pub fn start_opening(&mut self) {
        if !self.is_opening() && self.closing.as_ref().is_none_or(JoinHandle::is_finished) {
            let (open, path) = (Arc::clone(&self.open), self.path.clone());
            self.opening = Some(tokio::task::spawn_blocking(move || open(&path)));
        }
    }

    /// Waits for the outcome of [`Self::start_opening`]. It is cancel safe.
    pub async fn finish_opening(&mut self) -> Result<(), String> {
        let Some(opening) = &mut self.opening else { return Ok(()) };
        let outcome = opening.await;
        self.opening = None;
        let opened =
            outcome.map_err(|panic| format!("cannot open {}: {panic}", self.path.display()));
        self.stream = Some(opened??);
        Ok(())
    }

    /// Waits for bytes, for ever if the port is closed. `None` means that the port has just disappeared.
    pub async fn read(&mut self, buffer: &mut [u8]) -> Option<usize> {
        let Some(OpenPort(stream)) = &mut self.stream else { return std::future::pending().await };
        let length = stream.read(buffer).await.ok().filter(|length| *length > 0);
        if length.is_none() {
            self.close();
        }
        length
    }

    /// Never blocks. If the port's buffer is full the frame is dropped, which the serial protocol
    /// handles like a frame that was corrupted by noise.
    pub fn write(&mut self, frame: Vec<u8>) {
        self.flush();
        if self.unwritten.is_empty() && self.is_open() {
            self.unwritten = frame;
            self.flush();
        }
    }

    /// Write errors are ignored, because [`Self::read`] detects a port that has disappeared.
    fn flush(&mut self) {
        if let Some(OpenPort(stream)) = self.stream.as_mut().filter(|_| !self.unwritten.is_empty())
        {
            self.unwritten.drain(..stream.try_write(&self.unwritten).unwrap_or(0));
        }
    }

    pub fn close(&mut self) {
        self.unwritten.clear();
        if let Some(stream) = self.stream.take() {
            self.closing = Some(tokio::task::spawn_blocking(|| drop(stream)));
        }
    }
}

fn open(path: &Path) -> Opened {
    let builder = tokio_serial::new(path.to_string_lossy(), BAUD_RATE);
    let mut stream = SerialStream::open(&builder.preserve_dtr_on_open()).map_err(|error| {
        let remedy = match error.kind() {
            _ if !path.exists() => "plug the board in, or look in /dev/serial/by-id",
            tokio_serial::ErrorKind::Io(ErrorKind::PermissionDenied) => {
                "join the port's group, which is usually `dialout`, and log in again"
            }
            _ => "it must be a serial port that is not in use by a serial monitor, ModemManager or another bridge",
        };
        format!("cannot open {} ({error}): {remedy}", path.display())
    })?;
    release_lines(|line| match line {
        Line::RequestToSend => stream.write_request_to_send(false).is_ok(),
        Line::DataTerminalReady => stream.write_data_terminal_ready(false).is_ok(),
    });
    Ok(OpenPort(stream))
}

impl Drop for OpenPort {
    fn drop(&mut self) {
        // With output pending, Linux waits half a minute to close the port of a board that does not read.
        let _ = self.0.clear(ClearBuffer::Output);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    RequestToSend,
    DataTerminalReady,
}

/// Lowers RTS and then DTR. A board resets if RTS is ever high while DTR is low. Linux raises both when
/// a port is opened, and a driver may lower them in either order when it is closed.
///
/// `lower` returns whether it succeeded. It fails on a pseudo-terminal, which has no such lines.
fn release_lines(mut lower: impl FnMut(Line) -> bool) {
    if lower(Line::RequestToSend) {
        lower(Line::DataTerminalReady);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// RTS and DTR after each change, on a port that was just opened.
    fn states(broken: Option<Line>) -> Vec<(bool, bool)> {
        let (mut rts, mut dtr, mut states) = (true, true, Vec::new());
        release_lines(|line| {
            let works = Some(line) != broken;
            rts &= !(works && line == Line::RequestToSend);
            dtr &= !(works && line == Line::DataTerminalReady);
            states.push((rts, dtr));
            works
        });
        states
    }

    #[test]
    fn rts_is_never_raised_without_dtr_and_both_are_low_before_the_port_closes() {
        assert_eq!(states(None), [(false, true), (false, false)]);
        for broken in [Line::RequestToSend, Line::DataTerminalReady] {
            assert!(!states(Some(broken)).contains(&(true, false)));
        }
    }
}
