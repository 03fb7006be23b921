//! Measures the links to all peers. A survey works below IP, so it needs no address and changes nothing.
//!
//! - this file: the socket and the timing.
//! - `frame`: the frame format.
//! - `tally`: which frames are counted and answered.

mod frame;
mod tally;

use std::hash::{BuildHasher, RandomState};
use std::io::{ErrorKind, Read};
use std::os::fd::AsFd;
use std::sync::Weak;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use meshbed_proto::{Survey, Surveyed};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};
use socket2::Socket;

use self::frame::ETHER_TYPE;
use self::tally::Tally;
use crate::kernel::Interface;
use crate::sockets::open_packet_socket;
use crate::wifi::Radio;

const MAX_FRAMES: u32 = 10_000;
const MIN_INTERVAL_US: u64 = 1000;
const MAX_DURATION_US: u64 = 600_000_000;
/// The most frames that are read before the deadline is checked again. The socket's buffer holds fewer.
const RECEIVE_BURST: usize = 16_384;
/// How often a survey checks whether it has been cancelled.
const CANCEL_CHECK_INTERVAL: Duration = Duration::from_millis(50);

/// Takes part in `survey`, and blocks until it ends. Dropping the `Arc` behind `keep_running` cancels it.
pub(crate) fn run(survey: &Survey, interface: &str, keep_running: &Weak<()>) -> Surveyed {
    measure(survey, interface, keep_running)
        .unwrap_or_else(|error| failure(survey, format!("{error:#}")))
}

pub(crate) fn failure(survey: &Survey, error: String) -> Surveyed {
    Surveyed { request: survey.request, error: Some(error), ..Surveyed::default() }
}

fn measure(survey: &Survey, interface: &str, keep_running: &Weak<()>) -> Result<Surveyed> {
    let started = Instant::now();
    let duration_us = duration_us(survey)?;
    let interface = Interface::find(interface)?;
    let own = interface.hardware_address.as_slice().try_into();
    let own = own.with_context(|| format!("{} has no MAC address", interface.name))?;
    let tally = Tally::new(own, survey.request, survey.frames);
    let socket = open_packet_socket(&interface, ETHER_TYPE).context("cannot start the survey")?;
    socket.set_recv_buffer_size(2 << 20)?;
    let mut listener = Listener { socket, tally, started, keep_running };

    let payload_bytes = survey.frame_bytes.min(interface.mtu) as usize;
    let (random, mut sent) = (RandomState::new(), 0);
    for sequence in 0..survey.frames {
        let slot_us = survey.lead_us + u64::from(sequence) * survey.interval_us;
        listener.listen_until(slot_us + random.hash_one(sequence) % survey.interval_us)?;
        let frame = listener.tally.broadcast(sequence).encode(payload_bytes);
        sent += u32::from(listener.socket.send(&frame).is_ok());
    }
    listener.listen_until(duration_us)?;

    let stations = Radio::find(&interface)?.map(|mut radio| radio.stations()).unwrap_or_default();
    let peers = listener.tally.peers(|address| {
        let station = stations.iter().find(|station| station.address == *address)?;
        station.signal_within(started.elapsed())
    });
    Ok(Surveyed { request: survey.request, error: None, sent, peers })
}

fn duration_us(survey: &Survey) -> Result<u64> {
    ensure!((1..=MAX_FRAMES).contains(&survey.frames), "a survey has 1 to {MAX_FRAMES} frames");
    ensure!(survey.interval_us >= MIN_INTERVAL_US, "a survey's frames are at least 1 ms apart");
    let sending_us = survey.interval_us.saturating_mul(survey.frames.into());
    let duration_us = sending_us.saturating_add(survey.lead_us.saturating_mul(2));
    ensure!(duration_us <= MAX_DURATION_US, "a survey takes at most 10 minutes");
    Ok(duration_us)
}

struct Listener<'a> {
    socket: Socket,
    tally: Tally,
    started: Instant,
    keep_running: &'a Weak<()>,
}

impl Listener<'_> {
    fn listen_until(&mut self, deadline_us: u64) -> Result<()> {
        let deadline = self.started + Duration::from_micros(deadline_us);
        loop {
            ensure!(
                self.keep_running.strong_count() > 0,
                "the survey was cancelled by a run or another survey"
            );
            self.receive()?;
            let Some(left) = deadline.checked_duration_since(Instant::now()) else { return Ok(()) };
            let mut watched = [PollFd::new(self.socket.as_fd(), PollFlags::POLLIN)];
            match ppoll(&mut watched, Some(left.min(CANCEL_CHECK_INTERVAL).into()), None) {
                Ok(_) | Err(Errno::EINTR) => {}
                Err(error) => return Err(error.into()),
            }
        }
    }

    fn receive(&mut self) -> Result<()> {
        // Only the header is needed, so the padding is not read.
        let mut buffer = [0; 64];
        for _ in 0..RECEIVE_BURST {
            let length = match (&self.socket).read(&mut buffer) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                read => read.context("cannot listen on the mesh interface")?,
            };
            if let Some(echo) = self.tally.handle(&buffer[..length]) {
                let _ = self.socket.send(&echo.encode(0));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_survey_that_would_flood_the_channel_or_never_end_is_rejected() {
        let usual = Survey {
            request: 1,
            frames: 20,
            interval_us: 50_000,
            lead_us: 300_000,
            frame_bytes: 0,
        };
        assert_eq!(duration_us(&usual).ok(), Some(1_600_000));
        for (survey, hint) in [
            (Survey { frames: 0, ..usual }, "1 to 10000 frames"),
            (Survey { frames: u32::MAX, ..usual }, "1 to 10000 frames"),
            (Survey { interval_us: 0, ..usual }, "1 ms apart"),
            (Survey { interval_us: u64::MAX, ..usual }, "10 minutes"),
            (Survey { lead_us: u64::MAX, ..usual }, "10 minutes"),
        ] {
            let answer = run(&survey, "no-such-link", &Weak::new());
            assert!(answer.error().contains(hint), "{answer:?}");
        }
    }
}
