//! The request and response types of meshbed's HTTP API, and a blocking [`Client`] for it.
//! docs/api.md lists the routes. Types that the API shares with the library, such as a run's
//! [`Summary`](meshbed_store::Summary), are in `meshbed-orchestrator` and `meshbed-store`.
//!
//! This starts a run on a `meshbed serve`, and waits for its results:
//!
//! ```no_run
//! use meshbed_api::{Client, RunRequest};
//! use meshbed_orchestrator::{RunOptions, Source, Status};
//!
//! # fn main() -> anyhow::Result<()> {
//! let source = Source::open("testbeds/demo.toml".as_ref())?;
//! let request = RunRequest::new(&source, &source.plan()?, RunOptions::default());
//!
//! let client = Client::new("127.0.0.1:8077");
//! let mut summary = client.start_run(&request)?;
//! while summary.status == Status::Running {
//!     std::thread::sleep(std::time::Duration::from_secs(1));
//!     summary = client.summary(summary.run)?;
//! }
//! println!("delivery ratio: {:?}", summary.pdr);
//! # Ok(())
//! # }
//! ```
//!
//! # Modules
//!
//! - `client`: [`Client`].
//! - `experiment`, `campaign`, `review`, `control`: requests that start, check or change something.
//! - `description`, `preview`: what checking an experiment returns.
//! - `trace`, `decode`: inspecting a trace or a capture.
//! - [`protocols`], `example`: what a controller offers.
//! - `files`, `size`, `error`: files in a request, its size limits, and the body of an error.

mod campaign;
mod client;
mod control;
mod decode;
mod description;
mod error;
mod example;
mod experiment;
mod files;
mod preview;
pub mod protocols;
mod review;
mod size;
mod trace;

pub use campaign::{CampaignRequest, Chart, Outline};
pub use client::Client;
pub use control::{FleetRequest, InterventionRequest};
pub use decode::{DecodeRequest, message_line};
pub use description::{Checked, ExperimentDescription};
pub use error::{ErrorBody, Fault};
pub use example::{Example, ExampleKind};
pub use experiment::{CheckRequest, RunRequest};
pub use preview::{Frame, Preview};
pub use review::{ExcludeRequest, IncludeRequest, RedoRequest};
pub use size::{MAX_COMPARED, SizeLimit};
pub use trace::{TraceContents, TraceRequest};
