//! Logging to standard error.

use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// Logs warnings and errors, or whatever `MESHBED_LOG` selects, such as `info` or `meshbed_agent=debug`.
/// With `MESHBED_LOG_FORMAT=json`, each line is a JSON object.
pub fn start_logging() {
    let selected = std::env::var("MESHBED_LOG").ok().and_then(|filter| filter.parse().ok());
    let filter = selected.unwrap_or_else(|| Targets::new().with_default(tracing::Level::WARN));
    let format = std::env::var("MESHBED_LOG_FORMAT").unwrap_or_default().to_lowercase();
    let output = tracing_subscriber::fmt::layer().with_writer(std::io::stderr);
    let output = match format.as_str() {
        "json" => output.json().flatten_event(true).boxed(),
        _ => output.with_target(false).boxed(),
    };
    // This fails if a program that embeds the agent has its own subscriber, which is then kept.
    let _ = tracing_subscriber::registry().with(output).with(filter).try_init();
    if !["", "text", "json"].contains(&format.as_str()) {
        tracing::warn!("MESHBED_LOG_FORMAT cannot be `{format}`: use `text` or `json`");
    }
}
