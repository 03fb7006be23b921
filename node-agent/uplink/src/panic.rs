//! Turns a panic into an error, so that it can be reported to the controller.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A panic that [`catch_panic`] caught. It displays as "SUBJECT panicked: MESSAGE".
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Panic {
    subject: &'static str,
    message: String,
}

/// Calls `work`, and returns its panic as an error that names `subject`.
///
/// A panic can leave whatever `work` borrowed half updated, so afterwards use that state only to
/// report the failure and to clean up.
pub fn catch_panic<T>(subject: &'static str, work: impl FnOnce() -> T) -> Result<T, Panic> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(payload.downcast_ref::<&str>().copied());
        Panic { subject, message: message.unwrap_or("(no message)").to_owned() }
    })
}

impl fmt::Display for Panic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} panicked: {}", self.subject, self.message)
    }
}

impl std::error::Error for Panic {}
