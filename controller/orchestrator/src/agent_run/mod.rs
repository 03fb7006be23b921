//! A run on agents. Local and fleet runs share all of this code.
//!
//! - `launch`: sending the plans, and starting all nodes at one time.
//! - `recovery`: resuming a run that an earlier controller started.
//! - `monitor`: following the run until its last record is stored.
//! - `dispatcher`: delivering interventions in time.
//! - `nodes`: the run's agents, and when their clocks are measured.
//! - `probing`: sending probes, and collecting the replies.
//! - `clocks`: the experiment time, and each node's drift from it.

mod clocks;
mod dispatcher;
mod launch;
mod monitor;
mod nodes;
mod probing;
mod recovery;

pub(crate) use self::launch::launch;
pub(crate) use self::recovery::RecoveredRun;
