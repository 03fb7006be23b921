//! What one device sends and counts in a survey. It has no socket and no clock.

use std::collections::{BTreeMap, BTreeSet};

use meshbed_proto::SurveyedPeer;

use super::frame::{BROADCAST_ADDRESS, Frame, Kind};
use crate::kernel::HardwareAddress;

/// How many of a peer's broadcasts are answered with a unicast echo.
const ECHOES: usize = 3;
/// Bounds the memory used, because anyone in range can send frames from any address.
const MAX_PEERS: usize = 2048;

pub(super) struct Tally {
    own: HardwareAddress,
    request: u64,
    frames: u32,
    peers: BTreeMap<HardwareAddress, Heard>,
}

/// The sequence numbers received from one peer. They are sets, so that a duplicate counts once.
#[derive(Default)]
struct Heard {
    broadcasts: BTreeSet<u32>,
    echoes: BTreeSet<u32>,
}

impl Tally {
    pub fn new(own: HardwareAddress, request: u64, frames: u32) -> Self {
        Self { own, request, frames, peers: BTreeMap::new() }
    }

    pub fn broadcast(&self, sequence: u32) -> Frame {
        let (source, request) = (self.own, self.request);
        Frame { destination: BROADCAST_ADDRESS, source, kind: Kind::Broadcast, request, sequence }
    }

    /// Counts a frame, and returns the echo to send for it, if any.
    pub fn handle(&mut self, bytes: &[u8]) -> Option<Frame> {
        let frame = Frame::decode(bytes).filter(|frame| self.counts(frame))?;
        let heard = self.peers.entry(frame.source).or_default();
        if frame.kind == Kind::Echo {
            heard.echoes.insert(frame.sequence);
            return None;
        }
        let is_due = heard.broadcasts.insert(frame.sequence) && heard.broadcasts.len() <= ECHOES;
        let echo = Frame { destination: frame.source, source: self.own, kind: Kind::Echo, ..frame };
        is_due.then_some(echo)
    }

    fn counts(&self, frame: &Frame) -> bool {
        let expected_destination =
            if frame.kind == Kind::Echo { self.own } else { BROADCAST_ADDRESS };
        frame.request == self.request
            && frame.sequence < self.frames
            && frame.destination == expected_destination
            && frame.source != self.own
            && (self.peers.len() < MAX_PEERS || self.peers.contains_key(&frame.source))
    }

    pub fn peers(&self, signal_of: impl Fn(&HardwareAddress) -> Option<i32>) -> Vec<SurveyedPeer> {
        let report = |(address, heard): (&HardwareAddress, &Heard)| SurveyedPeer {
            hardware_address: address.to_vec(),
            broadcasts: heard.broadcasts.len() as u32,
            echoes: heard.echoes.len() as u32,
            signal_dbm: signal_of(address),
        };
        self.peers.iter().map(report).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn device(number: u8) -> Tally {
        Tally::new([2, 0, 0, 0, 0, number], 7, 10)
    }

    /// The broadcasts and echoes that each of two devices counts, on a link that delivers the frames
    /// for which `passes` is true.
    fn survey(passes: impl Fn(&Frame) -> bool) -> [Option<(u32, u32)>; 2] {
        let mut devices = [device(0), device(1)];
        for (sequence, from) in (0..10).flat_map(|sequence| [(sequence, 0), (sequence, 1)]) {
            let broadcast = Some(devices[from].broadcast(sequence)).filter(&passes);
            let echo = broadcast.and_then(|frame| devices[1 - from].handle(&frame.encode(200)));
            if let Some(echo) = echo.filter(&passes) {
                assert_eq!(devices[from].handle(&echo.encode(0)), None);
            }
        }
        devices
            .map(|device| device.peers(|_| None).pop().map(|peer| (peer.broadcasts, peer.echoes)))
    }

    #[test]
    fn only_an_echo_proves_that_packets_pass_both_ways() {
        assert_eq!(survey(|_| true), [Some((10, 3)); 2]);
        assert_eq!(survey(|_| false), [None; 2]);
        assert_eq!(survey(|frame| frame.source[5] == 0), [None, Some((10, 0))]);
        assert_eq!(survey(|frame| frame.kind == Kind::Broadcast), [Some((10, 0)); 2]);
    }

    #[test]
    fn duplicate_foreign_and_truncated_frames_do_not_count() {
        let (mut listener, frame) = (device(0), device(1).broadcast(4));
        let whole = frame.encode(0);
        for length in 0..whole.len() {
            listener.handle(&whole[..length]);
        }
        for foreign in [
            Frame { request: 8, ..frame },
            Frame { sequence: 10, ..frame },
            Frame { kind: Kind::Echo, destination: device(2).own, ..frame },
            listener.broadcast(4),
        ] {
            listener.handle(&foreign.encode(0));
        }
        assert_eq!(listener.peers(|_| None), []);

        assert!(listener.handle(&whole).is_some());
        assert!(listener.handle(&whole).is_none());
        assert_eq!(listener.peers(|_| None)[0].broadcasts, 1);
    }
}
