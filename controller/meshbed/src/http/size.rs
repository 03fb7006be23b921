//! How large a request may be. Commands check it too, as a controller that refuses a body hangs up.

use axum::body::HttpBody;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use crate::failure::BadRequest;

/// The routes whose body goes to a temporary file.
const UPLOADS: [&str; 3] = ["/merge", "/import", "/decode"];

#[derive(Clone, Copy)]
pub enum Size {
    /// It is read into memory: an experiment with its files, or a trace.
    Request,
    /// A database, a spool or a capture.
    Upload,
}

impl Size {
    pub fn of_route(path: &str) -> Self {
        if UPLOADS.iter().any(|upload| path.ends_with(upload)) {
            Self::Upload
        } else {
            Self::Request
        }
    }

    pub const fn most_bytes(self) -> u64 {
        match self {
            Self::Request => 64 << 20,
            Self::Upload => 16 << 30,
        }
    }

    pub fn check(self, bytes: u64) -> Result<(), BadRequest> {
        if bytes <= self.most_bytes() { Ok(()) } else { Err(self.refusal()) }
    }

    fn refusal(self) -> BadRequest {
        match self {
            Self::Request => BadRequest::new(
                format!("a request can have at most {} MiB", self.most_bytes() >> 20),
                "compress its traces with gzip, or give the command on the controller's machine without --controller",
            ),
            Self::Upload => BadRequest::new(
                format!("an upload can have at most {} GiB", self.most_bytes() >> 30),
                "copy the file to the controller's machine",
            ),
        }
    }
}

/// Refuses a stated length before the body is read. One with none is cut off where it is read.
pub(super) async fn refuse_too_large(request: Request, next: Next) -> Response {
    let size = Size::of_route(request.uri().path());
    if size.check(request.body().size_hint().lower()).is_ok() {
        let response = next.run(request).await;
        if response.status() != StatusCode::PAYLOAD_TOO_LARGE {
            return response;
        }
    }
    (StatusCode::PAYLOAD_TOO_LARGE, size.refusal().to_string()).into_response()
}
