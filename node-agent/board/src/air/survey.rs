//! A board's part in a link survey. `Survey` in `device.proto` describes the procedure.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use meshbed_proto::{Survey, Surveyed, SurveyedPeer};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro128PlusPlus;

use super::{
    BROADCAST, HardwareAddress, MAX_FRAME_BYTES, Outcome, Reception, SURVEY_BROADCAST, SURVEY_ECHO,
    Transmission,
};

/// Limited so that the report fits the part of the serial outbox that records cannot use.
const MAX_PEERS: usize = 64;
const ECHOES: u32 = 3;

pub(crate) struct Surveyor {
    survey: Survey,
    first_us: u64,
    random: Xoshiro128PlusPlus,
    next_index: u32,
    /// When broadcast `next_index` is due. `None` once it is due, and only waits for the radio.
    next_us: Option<u64>,
    is_broadcasting: bool,
    sent: u32,
    peers: Vec<Peer>,
    echoes: VecDeque<(HardwareAddress, u32)>,
}

#[derive(Default)]
struct Peer {
    address: HardwareAddress,
    broadcasts: FrameCounter,
    echoes: FrameCounter,
    signal_sum_dbm: i64,
}

/// Counts distinct frames. Frames arrive in order, so an index that does not rise is a duplicate.
#[derive(Default)]
struct FrameCounter {
    count: u32,
    last: Option<u32>,
}

impl FrameCounter {
    fn add(&mut self, index: u32) -> bool {
        let is_new = Some(index) > self.last;
        if is_new {
            self.count += 1;
            self.last = Some(index);
        }
        is_new
    }
}

impl Surveyor {
    pub fn new(now_us: u64, survey: Survey, own: HardwareAddress) -> Self {
        let seed = own.iter().fold(0, |seed, byte| seed << 8 | u64::from(*byte)) ^ survey.request;
        let mut surveyor = Self {
            survey,
            first_us: now_us.saturating_add(survey.lead_us),
            random: Xoshiro128PlusPlus::seed_from_u64(seed),
            next_index: 0,
            next_us: None,
            is_broadcasting: false,
            sent: 0,
            peers: Vec::new(),
            echoes: VecDeque::new(),
        };
        surveyor.schedule();
        surveyor
    }

    pub fn request(&self) -> u64 {
        self.survey.request
    }

    pub fn poll_timeout(&self) -> u64 {
        self.next_us.unwrap_or(u64::MAX).min(self.end_us())
    }

    /// Returns the result once the survey is over.
    pub fn handle_timeout(&mut self, now_us: u64) -> Option<Surveyed> {
        self.next_us.take_if(|next_us| *next_us <= now_us);
        let report = |peer: &Peer| SurveyedPeer {
            hardware_address: peer.address.to_vec(),
            broadcasts: peer.broadcasts.count,
            echoes: peer.echoes.count,
            signal_dbm: (peer.broadcasts.count > 0).then(|| {
                libm::round(peer.signal_sum_dbm as f64 / f64::from(peer.broadcasts.count)) as i32
            }),
        };
        (now_us >= self.end_us()).then(|| Surveyed {
            request: self.survey.request,
            error: None,
            sent: self.sent,
            peers: self.peers.iter().map(report).collect(),
        })
    }

    pub fn handle_reception(&mut self, reception: Reception<'_>) {
        let Some((kind, index)) = self.parse(reception.bytes) else { return };
        let is_known = self.peers.iter().any(|peer| peer.address == reception.sender);
        if !is_known && self.peers.len() < MAX_PEERS {
            self.peers.push(Peer { address: reception.sender, ..Peer::default() });
        }
        let Some(peer) = self.peers.iter_mut().find(|peer| peer.address == reception.sender) else {
            return;
        };
        if kind == SURVEY_ECHO {
            peer.echoes.add(index);
        } else if peer.broadcasts.add(index) {
            peer.signal_sum_dbm += i64::from(reception.signal_dbm);
            if peer.broadcasts.count <= ECHOES {
                self.echoes.push_back((peer.address, index));
            }
        }
    }

    pub fn poll_transmission(&mut self) -> Option<Transmission> {
        self.is_broadcasting = self.next_us.is_none();
        if !self.is_broadcasting {
            let (receiver, index) = self.echoes.pop_front()?;
            return Some(Transmission { receiver, bytes: self.header(SURVEY_ECHO, index) });
        }
        let mut bytes = self.header(SURVEY_BROADCAST, self.next_index);
        bytes.resize((self.survey.frame_bytes as usize).clamp(bytes.len(), MAX_FRAME_BYTES), 0);
        self.next_index += 1;
        self.schedule();
        Some(Transmission { receiver: BROADCAST, bytes })
    }

    pub fn handle_outcome(&mut self, outcome: Outcome) {
        let was_broadcast = core::mem::take(&mut self.is_broadcasting);
        self.sent += u32::from(was_broadcast && outcome == Outcome::Sent);
    }

    fn schedule(&mut self) {
        let within_us = self.random.random_range(0..self.survey.interval_us.max(1));
        let due_us = self.slot_us(self.next_index).saturating_add(within_us);
        self.next_us = Some(if self.next_index < self.survey.frames { due_us } else { u64::MAX });
    }

    fn slot_us(&self, index: u32) -> u64 {
        self.first_us.saturating_add(self.survey.interval_us.saturating_mul(index.into()))
    }

    fn end_us(&self) -> u64 {
        self.slot_us(self.survey.frames).saturating_add(self.survey.lead_us)
    }

    fn header(&self, kind: u8, index: u32) -> Vec<u8> {
        [&[kind][..], &self.survey.request.to_be_bytes(), &index.to_be_bytes()].concat()
    }

    /// The frame's type and index, if the frame belongs to this survey.
    fn parse(&self, frame: &[u8]) -> Option<(u8, u32)> {
        let (kind, rest) = frame.split_first()?;
        let rest = rest.strip_prefix(&self.survey.request.to_be_bytes())?;
        let index = u32::from_be_bytes(*rest.first_chunk()?);
        let is_ours = matches!(*kind, SURVEY_BROADCAST | SURVEY_ECHO) && index < self.survey.frames;
        is_ours.then_some((*kind, index))
    }
}
