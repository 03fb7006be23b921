//! Campaigns, the runs that belong to them, and merging databases.
//!
//! A run belongs to every campaign that has a point with its fingerprint, and its seed. Nothing
//! else links the two, so a run that is reused or merged in needs no bookkeeping.
//!
//! - `record`: storing a campaign, and reading it back with its runs.
//! - `progress`: each start of a campaign, and how far it has come.
//! - `level`, `keeping`: how much of a run is kept, and keeping just that.
//! - `merge`, `transfer`: taking in another database, and copying rows by the schema.

mod keeping;
mod level;
mod merge;
mod progress;
mod record;
mod transfer;

pub use keeping::{Membership, Unstarted};
pub use level::TelemetryLevel;
pub use merge::{Merged, Original};
pub use progress::{CampaignProgress, CampaignStatus, Start, StartId};
pub use record::{Attempt, CampaignRecord, Slot, StoredCampaign};

/// A campaign's number in its database, counted from 1.
pub type CampaignId = u32;
