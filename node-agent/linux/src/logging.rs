//! Logs on standard error.

use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// Logs warnings, or what `MESHBED_LOG` asks for, such as `info` or `meshbed_agent=debug`.
pub fn start_logging() {
    let asked = std::env::var("MESHBED_LOG").ok().and_then(|filter| filter.parse().ok());
    let filter = asked.unwrap_or_else(|| Targets::new().with_default(tracing::Level::WARN));
    let output = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
    // A program that embeds the agent may have a subscriber already, and keeps it.
    let _ = tracing_subscriber::registry().with(output).with(filter).try_init();
}
