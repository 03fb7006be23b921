//! What a monitoring system asks of a controller. docs/monitoring.md describes both answers.
//!
//! - `scrape`: metrics for Prometheus.
//! - `health`: whether the database can be written.

mod health;
mod scrape;

pub use self::health::Health;
pub(crate) use self::health::HealthCheck;
pub use self::scrape::PROMETHEUS_CONTENT_TYPE;
pub(crate) use self::scrape::scrape;
