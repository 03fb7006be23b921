//! A bar on standard error that follows experiment time. It is drawn only on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// How often the bar is brought up to date.
pub(super) const INTERVAL: Duration = Duration::from_millis(250);

/// Dropping it clears the line.
pub(super) struct Progress {
    bar: ProgressBar,
    duration_s: f64,
}

impl Progress {
    pub fn new(label: String, duration_us: u64) -> Self {
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {msg}, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(duration_us / 1000)
            .with_style(style)
            .with_prefix(label)
            .with_finish(ProgressFinish::AndClear);
        Self { bar, duration_s: duration_us as f64 / 1e6 }
    }

    pub fn is_visible(&self) -> bool {
        !self.bar.is_hidden()
    }

    pub fn show(&self, elapsed_s: f64) {
        self.bar.set_message(format!("{elapsed_s:.0} of {:.0} s", self.duration_s));
        self.bar.set_position((elapsed_s * 1e3) as u64);
    }
}
