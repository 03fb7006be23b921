//! Errors as JSON responses.

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use meshbed_api::ErrorBody;
use meshbed_orchestrator::ErrorKind;

/// The longest plain-text error that is copied into a JSON body.
const MAX_MESSAGE_BYTES: usize = 1 << 16;

pub(crate) type Reply<T> = Result<Json<T>, ApiError>;

pub(crate) struct ApiError(anyhow::Error);

impl<E: Into<anyhow::Error>> From<E> for ApiError {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        let Self(error) = self;
        let status = match ErrorKind::of(&error) {
            ErrorKind::NotFound => StatusCode::NOT_FOUND,
            ErrorKind::BadInput => StatusCode::BAD_REQUEST,
            ErrorKind::Unavailable => StatusCode::CONFLICT,
            _ => {
                tracing::error!("a request failed: {error:#}");
                StatusCode::INTERNAL_SERVER_ERROR
            }
        };
        (status, Json(ErrorBody::of(&error))).into_response()
    }
}

/// Wraps plain-text 4xx responses, such as axum's own rejections, in an [`ErrorBody`].
pub(crate) async fn as_json(response: Response) -> Response {
    let status = response.status();
    let is_json = response
        .headers()
        .get(header::CONTENT_TYPE)
        .is_some_and(|value| value == "application/json");
    if !status.is_client_error() || is_json {
        return response;
    }
    let text =
        axum::body::to_bytes(response.into_body(), MAX_MESSAGE_BYTES).await.unwrap_or_default();
    let error = if text.is_empty() {
        status.to_string()
    } else {
        String::from_utf8_lossy(&text).into_owned()
    };
    (status, Json(ErrorBody::new(error))).into_response()
}
