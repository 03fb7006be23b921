//! Describing an experiment, a trace or a capture. Nothing is run or stored.

use std::fs::File;
use std::io::{BufReader, BufWriter, Write};
use std::ops::ControlFlow;

use anyhow::Result;
use axum::Json;
use axum::body::{Body, Bytes};
use axum::extract::{Query, State};
use axum::response::Response;
use meshbed_api::{
    CheckRequest, Checked, DecodeRequest, ErrorBody, TraceContents, TraceRequest, message_line,
};
use meshbed_orchestrator::{Controller, run_blocking};
use serde_json::json;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::error::{ApiError, Reply};
use crate::files;

pub(crate) fn routes() -> OpenApiRouter<Controller> {
    OpenApiRouter::new()
        .routes(routes!(check_experiment))
        .routes(routes!(describe_trace))
        .routes(routes!(decode_capture))
}

/// Validates an experiment and describes it.
#[utoipa::path(post, path = "/check", request_body = CheckRequest, responses(
    (status = 200, body = Checked),
    (status = 400, body = ErrorBody, description = "The experiment is invalid."),
))]
async fn check_experiment(
    State(controller): State<Controller>,
    Json(request): Json<CheckRequest>,
) -> Reply<Checked> {
    Ok(Json(run_blocking(move || request.check(controller.options())).await?))
}

/// Describes the mobility or topology file in the body.
#[utoipa::path(post, path = "/trace", params(TraceRequest),
    request_body(content = String, content_type = "application/octet-stream"),
    responses((status = 200, body = TraceContents), (status = 400, body = ErrorBody)),
)]
async fn describe_trace(Query(request): Query<TraceRequest>, file: Bytes) -> Reply<TraceContents> {
    Ok(Json(run_blocking(move || request.read(&file)).await?))
}

/// The routing messages of the pcap or pcapng file in the body.
#[utoipa::path(post, path = "/decode", params(DecodeRequest),
    request_body(content = String, content_type = "application/octet-stream"),
    responses(
        (status = 200, body = String, content_type = "application/jsonl",
         description = "One object per line. If the capture is damaged, the last is `{\"fault\": ...}`."),
        (status = 400, body = ErrorBody),
    ),
)]
async fn decode_capture(
    Query(request): Query<DecodeRequest>,
    body: Body,
) -> Result<Response, ApiError> {
    let upload = files::receive(body).await?;
    let lines = run_blocking(move || decode(&request, File::open(&upload)?)).await?;
    Ok(files::download("application/jsonl", files::stream(lines)?))
}

/// Decodes `capture` into a temporary file of JSON Lines.
fn decode(request: &DecodeRequest, capture: File) -> Result<File> {
    let mut out = BufWriter::new(tempfile::tempfile()?);
    let mut written = Ok(());
    let mut count = 0;
    let name = request.file_name.as_deref().unwrap_or("capture");
    let (capture, mut warnings) = (BufReader::new(capture), Vec::new());
    let decoded = meshbed_decode::decode_with_warnings(name, capture, &mut warnings, |decoded| {
        let line = match request.text {
            Some(true) => json!({ "text": message_line(&decoded) }),
            _ => json!(decoded),
        };
        written = writeln!(out, "{line}");
        count += 1;
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    written?;
    for warning in warnings.iter().filter(|_| request.warnings == Some(true)) {
        writeln!(out, "{}", json!({ "warning": warning }))?;
        count += 1;
    }
    match decoded {
        Err(error) if count > 0 => writeln!(out, "{}", json!({ "fault": error.to_string() }))?,
        outcome => outcome?,
    }
    Ok(out.into_inner()?)
}
