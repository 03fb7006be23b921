//! How large a request may be.

use meshbed_orchestrator::BadRequest;

/// The most runs in one comparison.
pub const MAX_COMPARED: usize = 100;

/// The routes whose body is written to a temporary file.
const UPLOAD_ROUTES: [&str; 3] = ["/merge", "/import", "/decode"];

/// The limit on a request's body. The client checks it too, because a server that rejects a body
/// closes the connection before the client can read the reason.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SizeLimit {
    /// For a body that is read into memory: an experiment with its files, or a trace.
    Request,
    /// For a database, a spool file or a capture.
    Upload,
}

impl SizeLimit {
    /// The limit that applies to `path`, with or without the prefix `/api/v1`.
    pub fn of_route(path: &str) -> Self {
        if UPLOAD_ROUTES.iter().any(|upload| path.ends_with(upload)) {
            Self::Upload
        } else {
            Self::Request
        }
    }

    /// The largest body allowed.
    pub const fn max_bytes(self) -> u64 {
        match self {
            Self::Request => 64 << 20,
            Self::Upload => 16 << 30,
        }
    }

    /// Rejects a body of `bytes` if it is over the limit.
    pub fn check(self, bytes: u64) -> Result<(), BadRequest> {
        if bytes <= self.max_bytes() { Ok(()) } else { Err(self.error()) }
    }

    /// The error for a body that is over the limit.
    pub fn error(self) -> BadRequest {
        match self {
            Self::Request => BadRequest::new(
                format!("a request can have at most {} MiB", self.max_bytes() >> 20),
                "compress its traces with gzip, or run the command on the controller's machine without --controller",
            ),
            Self::Upload => BadRequest::new(
                format!("an upload can have at most {} GiB", self.max_bytes() >> 30),
                "copy the file to the controller's machine",
            ),
        }
    }
}
