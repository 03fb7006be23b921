//! Enforcing the size limits of requests.

use axum::body::HttpBody;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use meshbed_api::SizeLimit;

/// Rejects a declared length that is too large before the body is read. A body of undeclared length
/// is cut off by its reader, and gets the same message here.
pub(crate) async fn reject_too_large(request: Request, next: Next) -> Response {
    let limit = SizeLimit::of_route(request.uri().path());
    if limit.check(request.body().size_hint().lower()).is_ok() {
        let response = next.run(request).await;
        if response.status() != StatusCode::PAYLOAD_TOO_LARGE {
            return response;
        }
    }
    (StatusCode::PAYLOAD_TOO_LARGE, limit.error().to_string()).into_response()
}
