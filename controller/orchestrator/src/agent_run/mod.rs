//! A run on agents. Local and fleet runs share all of this code.
//!
//! - `launch`: sending the plans, and starting all nodes at one time.
//! - `recovery`: resuming a run that an earlier controller started.
//! - `monitor`: following the run until its last record is stored.
//! - `dispatcher`: delivering interventions in time.
//! - `nodes`: the run's agents and their clocks.

mod dispatcher;
mod launch;
mod monitor;
mod nodes;
mod recovery;

pub(crate) use self::launch::launch;
pub(crate) use self::recovery::RecoveredRun;
