//! Failures as JSON.

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use meshbed_input::InputError;
use meshbed_store::StoreError;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::failure::{Unavailable, is_bad_input};

/// The longest message that is taken over from a plain-text failure.
const MAX_MESSAGE_BYTES: usize = 1 << 16;

/// The body of every failure.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct ErrorBody {
    /// What is wrong, where, and what to do.
    pub error: String,
    /// The same in parts, if a file or a setting is at fault.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    fault: Option<Fault>,
}

/// A fault in something that the user wrote.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
struct Fault {
    /// The file, or `--set` and the setting.
    file: String,
    /// Counted from 1. Null for a fault of the whole.
    line: Option<usize>,
    /// In characters, counted from 1.
    column: Option<usize>,
    /// What is wrong.
    message: String,
    /// What to do about it.
    remedy: String,
}

impl ErrorBody {
    pub fn new(error: impl Into<String>) -> Self {
        Self { error: error.into(), fault: None }
    }
}

impl From<&InputError> for Fault {
    fn from(error: &InputError) -> Self {
        let (line, column) = error.place.as_ref().map(|place| (place.line, place.column)).unzip();
        let InputError { file, message, remedy, .. } = error.clone();
        Self { file, line, column, message, remedy }
    }
}

pub(super) type Reply<T> = Result<Json<T>, ApiError>;

pub(super) struct ApiError(anyhow::Error);

impl<E: Into<anyhow::Error>> From<E> for ApiError {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        let Self(error) = self;
        let status = if matches!(
            error.downcast_ref(),
            Some(
                StoreError::NoSuchRun(_)
                    | StoreError::NoSuchCampaign(_)
                    | StoreError::NotInRun { .. }
            )
        ) {
            StatusCode::NOT_FOUND
        } else if is_bad_input(&error) {
            StatusCode::BAD_REQUEST
        } else if error.is::<Unavailable>() {
            StatusCode::CONFLICT
        } else {
            tracing::error!("a request failed: {error:#}");
            StatusCode::INTERNAL_SERVER_ERROR
        };
        let fault = error.downcast_ref::<InputError>().map(Fault::from);
        (status, Json(ErrorBody { error: format!("{error:#}"), fault })).into_response()
    }
}

/// Gives the framework's own refusals, which are plain text, the same shape as ours.
pub(super) async fn as_json(response: Response) -> Response {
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
