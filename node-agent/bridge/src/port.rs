//! A serial port that may come and go.

use std::io::ErrorKind;
use std::path::PathBuf;

use tokio::io::AsyncReadExt;
use tokio_serial::{ClearBuffer, SerialPort, SerialStream};

/// The chip's own USB port ignores it.
const BAUD_RATE: u32 = 115_200;

pub(crate) struct Port {
    pub path: PathBuf,
    stream: Option<SerialStream>,
    /// The rest of a frame that the port had no room for.
    unwritten: Vec<u8>,
}

impl Port {
    pub fn new(path: PathBuf) -> Self {
        Self { path, stream: None, unwritten: Vec::new() }
    }

    pub fn is_open(&self) -> bool {
        self.stream.is_some()
    }

    /// The error says what to do.
    pub fn open(&mut self) -> Result<(), String> {
        let builder = tokio_serial::new(self.path.to_string_lossy(), BAUD_RATE);
        let mut stream = SerialStream::open(&builder.preserve_dtr_on_open()).map_err(|error| {
            let remedy = match error.kind() {
                _ if !self.path.exists() => "plug the board in, or look in /dev/serial/by-id",
                tokio_serial::ErrorKind::Io(ErrorKind::PermissionDenied) => {
                    "join the port's group, which is usually `dialout`, and log in again"
                }
                _ => "it must be a serial port that no monitor, ModemManager or other bridge holds",
            };
            format!("cannot open {} ({error}): {remedy}", self.path.display())
        })?;
        release_lines(|line| match line {
            Line::RequestToSend => stream.write_request_to_send(false).is_ok(),
            Line::DataTerminalReady => stream.write_data_terminal_ready(false).is_ok(),
        });
        self.stream = Some(stream);
        Ok(())
    }

    /// Waits for bytes, for ever if the port is closed. `None` means that it has just gone.
    pub async fn read(&mut self, buffer: &mut [u8]) -> Option<usize> {
        let Some(stream) = &mut self.stream else { return std::future::pending().await };
        let length = stream.read(buffer).await.ok().filter(|length| *length > 0);
        if length.is_none() {
            self.close();
        }
        length
    }

    /// It never waits. A frame that finds the port full is dropped, like one that noise has hit.
    pub fn write(&mut self, frame: Vec<u8>) {
        self.flush();
        if self.unwritten.is_empty() && self.is_open() {
            self.unwritten = frame;
            self.flush();
        }
    }

    /// A port that has gone is noticed by [`Self::read`].
    fn flush(&mut self) {
        if let Some(stream) = self.stream.as_mut().filter(|_| !self.unwritten.is_empty()) {
            self.unwritten.drain(..stream.try_write(&self.unwritten).unwrap_or(0));
        }
    }

    pub fn close(&mut self) {
        self.unwritten.clear();
        // Linux would wait half a minute for a board that does not read.
        self.stream.take().map(|stream| stream.clear(ClearBuffer::Output));
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        self.close();
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    RequestToSend,
    DataTerminalReady,
}

/// RTS without DTR resets a board, however briefly. Linux raises both when a port is opened, and a
/// driver may lower them in any order when it is closed. So they are lowered here, RTS first.
///
/// `lower` says whether it could. A pseudo-terminal has no such lines.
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
