//! Decides whether a scheduled TC is sent: always, or only when needed (d2d, section 4.2.7 and
//! Algorithm 4).
//!
//! The paper sends a TC only after a change. Repeats, refreshes and requests are our additions:
//! without them, a node that missed that single TC would never learn the change, and advertised
//! links could never expire.

use super::settings as own;
use crate::Settings;
use crate::settings::catalog;

/// What to do at an opportunity to send a TC.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Turn {
    Skip,
    /// `request` asks all other nodes for their TCs.
    Send {
        request: bool,
    },
}

#[derive(Debug)]
pub(super) struct TcPolicy {
    is_conditional: bool,
    /// An unchanged TC is sent at one opportunity in this many.
    extension: u32,
    /// At how many consecutive opportunities a change or a request is sent.
    copies: u32,
    may_request: bool,
    /// The opportunities skipped since the last TC.
    skipped: u32,
    copies_owed: u32,
    requests_owed: u32,
}

impl TcPolicy {
    pub fn new(settings: &Settings) -> Self {
        let is_conditional = settings.choice(&catalog::TC_POLICY) == "conditional";
        Self {
            is_conditional,
            extension: if is_conditional { settings.number(&own::TC_EXTENSION) as u32 } else { 1 },
            copies: 1 + settings.number(&own::TC_REPEATS) as u32,
            may_request: is_conditional && settings.flag(&own::TC_REQUESTS),
            skipped: 0,
            copies_owed: 0,
            requests_owed: 0,
        }
    }

    pub fn is_conditional(&self) -> bool {
        self.is_conditional
    }

    /// The factor by which the validity time of TCs is extended.
    pub fn extension(&self) -> u32 {
        self.extension
    }

    pub fn may_request(&self) -> bool {
        self.may_request
    }

    /// Makes the next TCs request every other node's TC. Call this when the node may have joined a
    /// part of the network whose TCs it has not received.
    pub fn request_topology(&mut self) {
        self.requests_owed = self.copies;
    }

    /// Records that another node has requested this node's TC.
    pub fn note_request(&mut self) {
        self.copies_owed = self.copies;
    }

    /// Decides whether to send a TC now. `has_content` means that there is something to advertise
    /// or to withdraw.
    pub fn take_turn(&mut self, is_changed: bool, has_content: bool) -> Turn {
        if is_changed {
            self.copies_owed = self.copies;
        }
        let request = self.requests_owed > 0;
        let is_due = self.copies_owed > 0 || self.skipped + 1 >= self.extension;
        self.copies_owed = self.copies_owed.saturating_sub(1);
        self.requests_owed = self.requests_owed.saturating_sub(1);
        if request || (has_content && is_due) {
            self.skipped = 0;
            Turn::Send { request }
        } else {
            self.skipped = (self.skipped + 1).min(self.extension);
            Turn::Skip
        }
    }
}
