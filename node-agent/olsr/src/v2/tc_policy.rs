//! Whether a TC is sent when its turn comes: always, or only for cause (d2d, section 4.2.7 and
//! Algorithm 4).
//!
//! The paper's one cause is a change. Repeats, refreshes and requests are ours: without them a node
//! that missed the one TC would never learn it, and links would have to live for ever.

use super::settings as own;
use crate::Settings;
use crate::settings::catalog;

/// What to do with a turn.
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
    /// An unchanged TC goes at one turn in this many.
    extension: u32,
    /// At how many turns in a row news or a request goes.
    copies: u32,
    may_request: bool,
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

    /// How many times longer than usual a TC must live.
    pub fn extension(&self) -> u32 {
        self.extension
    }

    pub fn may_request(&self) -> bool {
        self.may_request
    }

    /// This node may have joined a part of the network whose TCs it has not heard.
    pub fn request_topology(&mut self) {
        self.requests_owed = self.copies;
    }

    /// Another node has asked for this one's TC.
    pub fn note_request(&mut self) {
        self.copies_owed = self.copies;
    }

    /// `has_content` says that there is something to advertise, or to take back.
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
