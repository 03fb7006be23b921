//! A run in other programs' formats.

use axum::extract::{Path, Query, State};
use axum::response::Response;
use meshbed_api::ErrorBody;
use meshbed_orchestrator::{Controller, ExportRequest, Queries};

use crate::error::ApiError;
use crate::files::{download, stream};

/// A run as one file.
#[utoipa::path(get, path = "/runs/{run}/export", params(ExportRequest), responses(
    (status = 200, description = "The file."),
    (status = 400, body = ErrorBody),
    (status = 404, body = ErrorBody),
))]
pub(crate) async fn export_run(
    State(controller): State<Controller>,
    Path(run): Path<u32>,
    Query(request): Query<ExportRequest>,
) -> Result<Response, ApiError> {
    let content_type = request.format.content_type();
    // Write to a file first, so that an error can still set the status, and a slow client holds no
    // transaction open.
    let write = move |queries: &Queries| {
        let mut file = tempfile::tempfile()?;
        queries.export(run, &request, &mut file)?;
        Ok(file)
    };
    Ok(download(content_type, stream(controller.query(write).await?)?))
}
