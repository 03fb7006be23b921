//! Decides whether a scheduled TC is sent: always, or only when needed (d2d, section 4.2.7 and
//! Algorithm 4).
//!
//! The paper sends a TC only after a change. Repeats, refreshes and requests are our additions:
//! without them, a node that missed that single TC would never learn the change, and advertised
//! links could never expire.

use meshbed_routing::Settings;

use super::settings as v2_settings;
use crate::settings::catalog;

/// What to do at an opportunity to send a TC.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum TcDecision {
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
    copies_pending: u32,
    requests_pending: u32,
}

impl TcPolicy {
    pub fn new(settings: &Settings) -> Self {
        let is_conditional = settings.choice(&catalog::TC_POLICY) == "conditional";
        Self {
            is_conditional,
            extension: if is_conditional {
                settings.number(&v2_settings::TC_EXTENSION) as u32
            } else {
                1
            },
            copies: 1 + settings.number(&v2_settings::TC_REPEATS) as u32,
            may_request: is_conditional && settings.flag(&v2_settings::TC_REQUESTS),
            skipped: 0,
            copies_pending: 0,
            requests_pending: 0,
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
        self.requests_pending = self.copies;
    }

    /// Records that another node has requested this node's TC.
    pub fn record_request(&mut self) {
        self.copies_pending = self.copies;
    }

    /// Decides whether to send a TC now. `has_content` means that there is something to advertise
    /// or to withdraw.
    pub fn decide(&mut self, is_changed: bool, has_content: bool) -> TcDecision {
        if is_changed {
            self.copies_pending = self.copies;
        }
        let request = self.requests_pending > 0;
        let is_due = self.copies_pending > 0 || self.skipped + 1 >= self.extension;
        self.copies_pending = self.copies_pending.saturating_sub(1);
        self.requests_pending = self.requests_pending.saturating_sub(1);
        if request || (has_content && is_due) {
            self.skipped = 0;
            TcDecision::Send { request }
        } else {
            self.skipped = (self.skipped + 1).min(self.extension);
            TcDecision::Skip
        }
    }
}
