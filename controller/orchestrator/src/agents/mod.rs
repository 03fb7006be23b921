//! Agents, as the controller sees them.
//!
//! - `grpc`: the service that they connect to.
//! - `ingest`: storing their records.
//! - `clock`: measuring their clocks.
//! - `registry`: which have joined, and which are leased to a run.
//! - `missing`: why a run's last records did not arrive.
//! - `finding`: the result of one check of a device.

pub(crate) mod clock;
mod finding;
mod grpc;
mod ingest;
mod missing;
mod registry;

pub use self::finding::{Finding, Verdict};
pub use self::grpc::AgentListener;
pub(crate) use self::grpc::Gateway;
pub(crate) use self::ingest::Meters;
pub(crate) use self::missing::require_last_records;
pub(crate) use self::registry::{Agent, Lease, Registry, Reply, describe_process, plan_chunks};
