//! When packets really arrived, from the kernel's timestamps.
//!
//! The kernel stamps a packet with the wall clock, which can step at any time. So a timestamp is used
//! only if it converts to exactly one time at which the packet can have arrived.

use std::io::{self, IoSliceMut};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixDatagram;
use std::time::{Duration, SystemTime};

use meshbed_node::Instant;
use nix::sys::socket::{self, ControlMessageOwned, MsgFlags, sockopt};
use nix::sys::time::{TimeVal, TimeValLike};

use crate::clock::RunClock;

/// A larger change in the wall clock's offset is a step, and not an error in reading the two clocks.
const MIN_STEP_US: i64 = 500;
/// How long a stamped packet may spend in the kernel before it reaches its socket.
const KERNEL_LATENCY_US: i64 = 100_000;
/// Reading both clocks takes less than this, unless the thread was preempted in between.
const MAX_READING_TIME: Duration = Duration::from_micros(20);
const READING_ATTEMPTS: usize = 4;

/// Both clocks at one moment.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ClockReading {
    pub now: Instant,
    /// The kernel's wall clock minus experiment time.
    offset_us: i64,
}

/// Reads the wall clock that the kernel stamps packets with.
///
/// A library such as libfaketime can give this process another wall clock. So after every step, the
/// process's clock is compared with the timestamp of a datagram that it sends to itself.
pub(crate) struct WallClock {
    sender: UnixDatagram,
    receiver: UnixDatagram,
    /// The process's wall clock minus experiment time, at the last reading.
    last_offset_us: Option<i64>,
    /// The kernel's wall clock minus the process's.
    skew_us: i64,
}

impl WallClock {
    pub fn new() -> io::Result<Self> {
        let (sender, receiver) = UnixDatagram::pair()?;
        socket::setsockopt(&receiver, sockopt::ReceiveTimestamp, &true)?;
        Ok(Self { sender, receiver, last_offset_us: None, skew_us: 0 })
    }

    pub fn read(&mut self, clock: RunClock) -> ClockReading {
        let mut attempts = 0;
        let (now, offset_us) = loop {
            let (before, wall_us, now) = (clock.now(), process_wall_us(), clock.now());
            attempts += 1;
            if now - before <= MAX_READING_TIME || attempts == READING_ATTEMPTS {
                break (now, wall_us - micros(now));
            }
        };
        let last_us = self.last_offset_us.replace(offset_us);
        if last_us.is_none_or(|last_us| (last_us - offset_us).abs() > MIN_STEP_US) {
            self.skew_us = self.measure_skew().unwrap_or(0);
        }
        ClockReading { now, offset_us: offset_us + self.skew_us }
    }

    /// Any error in the result makes arrivals later, so it cannot make a delay negative.
    fn measure_skew(&self) -> Option<i64> {
        let before_us = process_wall_us();
        self.sender.send(&[0]).ok()?;
        let after_us = process_wall_us();
        let (mut byte, mut ancillary) = ([0], nix::cmsg_space!(TimeVal));
        let mut buffers = [IoSliceMut::new(&mut byte)];
        let (descriptor, flags) = (self.receiver.as_raw_fd(), MsgFlags::MSG_DONTWAIT);
        let message = socket::recvmsg::<()>(descriptor, &mut buffers, Some(&mut ancillary), flags);
        let ControlMessageOwned::ScmTimestamp(stamp) = message.ok()?.cmsgs().ok()?.next()? else {
            return None;
        };
        let stamp_us = stamp.num_microseconds();
        Some(if (before_us..=after_us).contains(&stamp_us) { 0 } else { stamp_us - after_us })
    }
}

fn process_wall_us() -> i64 {
    SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_micros() as i64
}

/// Converts the timestamps of one socket's packets to experiment time.
#[derive(Default)]
pub(crate) struct ArrivalClock {
    /// The clocks when the socket was last known to be empty.
    emptied: Option<ClockReading>,
}

impl ArrivalClock {
    /// Notes that the socket had no packet left from before `reading`.
    pub fn set_empty(&mut self, reading: ClockReading) {
        self.emptied = Some(reading);
    }

    /// The arrival time of a packet that was read just before `reading`. `stamp_us` is its timestamp,
    /// in microseconds since 1970. `None` if a step of the wall clock makes the time uncertain.
    pub fn arrival(&self, stamp_us: Option<i64>, reading: ClockReading) -> Option<Instant> {
        let stamp_us = stamp_us?;
        let earliest_us = self.emptied.map_or(0, |emptied| micros(emptied.now)) - KERNEL_LATENCY_US;
        let convert = |offset_us: i64| {
            let at_us = stamp_us.saturating_sub(offset_us);
            (earliest_us..=micros(reading.now) + MIN_STEP_US).contains(&at_us).then_some(at_us)
        };
        let before_a_step = (self.emptied.map(|emptied| emptied.offset_us))
            .filter(|offset_us| (offset_us - reading.offset_us).abs() > MIN_STEP_US);
        let at_us = convert(reading.offset_us).xor(before_a_step.and_then(convert))?;
        Some(Instant::from_micros(at_us.max(0) as u64).min(reading.now))
    }
}

fn micros(time: Instant) -> i64 {
    time.as_micros() as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: i64 = 1_000_000;
    const OFFSET_US: i64 = 1_800_000_000 * SECOND;

    /// The arrival of a packet with the timestamp `OFFSET_US + stamp_s`. The socket was empty at second
    /// 10 and is read at second 20, and the wall clock has stepped by `step_s` in between.
    fn arrival_s(stamp_s: i64, step_s: i64) -> Option<i64> {
        let reading = |second: i64, offset_us| ClockReading {
            now: Instant::from_micros((second * SECOND) as u64),
            offset_us,
        };
        let mut arrivals = ArrivalClock::default();
        arrivals.set_empty(reading(10, OFFSET_US));
        let now = reading(20, OFFSET_US + step_s * SECOND);
        arrivals.arrival(Some(OFFSET_US + stamp_s * SECOND), now).map(|at| micros(at) / SECOND)
    }

    #[test]
    fn a_packet_that_waited_in_its_socket_keeps_its_arrival_time() {
        assert_eq!(arrival_s(12, 0), Some(12));
    }

    #[test]
    fn packets_from_before_and_after_a_large_step_keep_their_arrival_times() {
        for step_s in [3600, -3600] {
            assert_eq!(arrival_s(12, step_s), Some(12));
            assert_eq!(arrival_s(17 + step_s, step_s), Some(17));
        }
    }

    #[test]
    fn a_timestamp_that_fits_both_sides_of_a_step_is_not_used() {
        assert_eq!(arrival_s(15, 2), None);
    }

    #[test]
    fn a_timestamp_from_another_wall_clock_is_not_used() {
        assert_eq!(arrival_s(5, 0), None);
        assert_eq!(arrival_s(25, 0), None);
    }
}
