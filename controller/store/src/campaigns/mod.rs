//! Campaigns, the runs that belong to them, and merging databases.
//!
//! A run belongs to every campaign that has both a point with the run's fingerprint and the run's
//! seed. Nothing else links the two, so reusing or merging a run needs no bookkeeping.
//!
//! - `record`: storing a campaign, and reading it back with its runs.
//! - `selection`, `review`: which run counts for a point and seed, and users' decisions about runs.
//! - `progress`: each start of a campaign, and its progress.
//! - `level`, `retention`: telemetry levels, and keeping only the tables that a level asks for.
//! - `merge`, `transfer`: importing another database, and copying rows between databases.

mod level;
mod merge;
mod progress;
mod record;
mod retention;
mod review;
mod selection;
mod transfer;

pub use level::TelemetryLevel;
pub use merge::{MergeSource, Merged};
pub use progress::{CampaignProgress, CampaignStatus, Start, StartId};
pub use record::{Attempt, CampaignRecord, Slot, StoredCampaign};
pub use retention::{Membership, Unstarted};
pub use review::{Decision, Review};
pub use selection::{Candidate, Selection, SlotState};

#[allow(deprecated)]
pub use crate::deprecated::Original;

/// A campaign's number in its database, counted from 1.
pub type CampaignId = u32;
