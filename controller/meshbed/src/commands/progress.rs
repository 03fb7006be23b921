//! Progress bars for experiment time and for a campaign's runs. They go to standard error, and are
//! drawn only on a terminal.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use meshbed_input::printable_line;
use meshbed_store::campaigns::Start;

use crate::report::campaign::in_words;

/// How often a bar is updated.
pub(super) const INTERVAL: Duration = Duration::from_millis(250);
/// How often a campaign logs its progress when there is no terminal, as in a batch job.
const LOG_INTERVAL: Duration = Duration::from_secs(30);

/// A bar for one run's experiment time. Dropping it clears the line.
pub(super) struct Progress {
    bar: ProgressBar,
    duration_s: f64,
}

impl Progress {
    pub fn new(label: String, duration_us: u64) -> Self {
        let bar = new_bar(label, "{prefix} {wide_bar} {msg}, {eta} left", duration_us / 1000);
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

/// A bar that counts a campaign's runs. Dropping it clears the line.
pub(super) struct RunCounter {
    bar: ProgressBar,
    /// When the last line was logged, and how many runs it counted.
    logged: Option<(Instant, u32)>,
}

impl RunCounter {
    pub fn new(label: String) -> Self {
        Self { bar: new_bar(label, "{prefix} {wide_bar} {msg}", 1), logged: None }
    }

    pub fn show(&mut self, start: &Start) {
        let mut message = format!("{} of {} runs", start.executed, start.planned);
        if start.failed > 0 {
            message += &format!(", {} failed", start.failed);
        }
        if let Some(seconds) = start.time_left_s {
            message += &format!(", {} left", in_words(seconds.max(1.0)));
        }
        let is_due = self.logged.map_or(start.time_left_s.is_some(), |(time, executed)| {
            time.elapsed() >= LOG_INTERVAL && executed < start.executed
        });
        if self.bar.is_hidden() && is_due {
            eprintln!("{}: {message}", self.bar.prefix());
            self.logged = Some((Instant::now(), start.executed));
        }
        self.bar.set_length(start.planned.into());
        self.bar.set_position(start.executed.into());
        self.bar.set_message(message);
    }
}

fn new_bar(label: String, template: &str, length: u64) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length)
        .with_style(style)
        .with_prefix(printable_line(&label).into_owned())
        .with_finish(ProgressFinish::AndClear)
}
