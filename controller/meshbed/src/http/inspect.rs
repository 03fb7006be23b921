//! What an experiment, a trace or a capture holds. Nothing is run or stored.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, BufWriter, Write};
use std::ops::ControlFlow;
use std::sync::Arc;

use anyhow::Result;
use axum::Json;
use axum::body::{Body, Bytes};
use axum::extract::Query;
use axum::response::Response;
use meshbed_scenario::{Plan, Source};
use meshbed_store::Backend;
use meshbed_trace::{ReadOptions, read_trace};
use serde::{Deserialize, Serialize};
use serde_json::json;
use tokio::task::spawn_blocking;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::error::{ApiError, Reply};
use super::{ErrorBody, files};
use crate::controller::{Controller, admit};
use crate::failure::BadRequest;
use crate::report::message;
use crate::report::plan::Description;
use crate::report::preview::Preview;
use crate::report::trace::Contents;

/// An experiment to check. It can name no file on the controller, only those sent with it.
#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CheckRequest {
    /// The experiment file's text.
    experiment: String,
    /// What errors call that file.
    #[serde(default)]
    file_name: Option<String>,
    /// The text files that the experiment names, by the path that it gives.
    #[serde(default)]
    files: BTreeMap<String, String>,
    /// The same for files of any kind, in Base64.
    #[serde(default)]
    files_base64: BTreeMap<String, String>,
    /// `KEY=VALUE` settings that replace the experiment's.
    #[serde(default)]
    set: Vec<String>,
    /// Also check that this backend can run it.
    #[serde(default, alias = "on")]
    backend: Option<Backend>,
    /// Add a preview of the movement and the links, with at most this many frames.
    #[serde(default)]
    preview: Option<usize>,
}

/// An experiment that is valid.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct Checked {
    #[serde(flatten)]
    pub description: Description,
    /// The experiment as TOML, with every default written out.
    pub resolved: String,
    /// Null unless asked for.
    preview: Option<Preview>,
}

/// How to read a trace or a graph.
#[derive(Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
pub struct TraceRequest {
    /// The file's name, for errors and as a hint of its format.
    pub file_name: Option<String>,
    /// The time of the positions, in seconds. The default is 0.
    pub at: Option<f64>,
    /// The time between rows, for a file that has no times.
    pub step: Option<f64>,
    /// 2 or 3, for a BonnMotion file that can be read both ways.
    pub dimensions: Option<u8>,
}

/// How to decode a capture.
#[derive(Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
pub struct DecodeRequest {
    /// The file's name, for errors.
    pub file_name: Option<String>,
    /// Give each message as `{"text": ...}`, in the words of `meshbed decode`.
    pub text: Option<bool>,
}

impl CheckRequest {
    /// The request for an experiment that has been planned here, which tells the files that it needs.
    pub fn new(source: &Source, plan: &Plan) -> Self {
        Self {
            experiment: source.text().to_owned(),
            file_name: Some(source.file().to_owned()),
            files_base64: files::pack(plan.files.iter().map(|file| (&file.path, &file.content))),
            set: source.overrides().to_vec(),
            ..Self::default()
        }
    }

    fn check(self) -> Result<Checked> {
        let name = self.file_name.as_deref().unwrap_or("experiment.toml");
        let files = files::unpack(self.files, self.files_base64)?;
        let source = Source::from_text(name, &self.experiment, files)?;
        let plan = source.with_overrides(self.set).plan()?;
        self.backend.map_or(Ok(()), |backend| admit(&plan, backend))?;
        Ok(Checked::of(plan, self.preview))
    }
}

impl Checked {
    pub fn of(plan: Plan, frames: Option<usize>) -> Self {
        let preview = frames.map(|frames| Preview::of(&plan, frames));
        Self { description: Description::of(&plan), resolved: plan.resolved, preview }
    }
}

impl TraceRequest {
    pub fn read(&self, bytes: &[u8]) -> Result<Contents> {
        let is_time = |seconds: f64| seconds.is_finite() && seconds >= 0.0;
        if !self.at.into_iter().chain(self.step).all(is_time)
            || !matches!(self.dimensions, None | Some(2 | 3))
        {
            let remedy = "give `at` and `step` as seconds from 0, and `dimensions` as 2 or 3";
            return Err(BadRequest::new("a parameter is out of range", remedy).into());
        }
        let mut options = ReadOptions::default();
        (options.step_s, options.dimensions) = (self.step, self.dimensions);
        let trace = read_trace(self.file_name.as_deref().unwrap_or("trace"), bytes, &options)?;
        Ok(Contents::of(&trace, self.at.unwrap_or(0.0)))
    }
}

impl DecodeRequest {
    /// A temporary file of JSON Lines.
    fn decode(&self, capture: File) -> Result<File> {
        let mut out = BufWriter::new(tempfile::tempfile()?);
        let (mut written, mut count) = (Ok(()), 0);
        let name = self.file_name.as_deref().unwrap_or("capture");
        let decoded = meshbed_decode::decode(name, BufReader::new(capture), |decoded| {
            let line = match self.text {
                Some(true) => json!({ "text": message::line(&decoded) }),
                _ => json!(decoded),
            };
            written = writeln!(out, "{line}");
            count += 1;
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        written?;
        match decoded {
            Err(error) if count > 0 => writeln!(out, "{}", json!({ "fault": error.to_string() }))?,
            outcome => outcome?,
        }
        Ok(out.into_inner()?)
    }
}

pub(super) fn routes() -> OpenApiRouter<Arc<Controller>> {
    OpenApiRouter::new()
        .routes(routes!(check_experiment))
        .routes(routes!(describe_trace))
        .routes(routes!(decode_capture))
}

/// Validates an experiment and describes it.
#[utoipa::path(post, path = "/check", request_body = CheckRequest, responses(
    (status = 200, body = Checked),
    (status = 400, body = ErrorBody, description = "The experiment is at fault."),
))]
async fn check_experiment(Json(request): Json<CheckRequest>) -> Reply<Checked> {
    Ok(Json(spawn_blocking(|| request.check()).await??))
}

/// Says what the mobility or topology file in the body holds.
#[utoipa::path(post, path = "/trace", params(TraceRequest),
    request_body(content = String, content_type = "application/octet-stream"),
    responses((status = 200, body = Contents), (status = 400, body = ErrorBody)),
)]
async fn describe_trace(Query(request): Query<TraceRequest>, file: Bytes) -> Reply<Contents> {
    Ok(Json(spawn_blocking(move || request.read(&file)).await??))
}

/// The OLSR and OLSRv2 messages of the pcap or pcapng file in the body.
#[utoipa::path(post, path = "/decode", params(DecodeRequest),
    request_body(content = String, content_type = "application/octet-stream"),
    responses(
        (status = 200, body = String, content_type = "application/jsonl",
         description = "An object a line. If the capture breaks off, the last is `{\"fault\": ...}`."),
        (status = 400, body = ErrorBody),
    ),
)]
async fn decode_capture(
    Query(request): Query<DecodeRequest>,
    body: Body,
) -> Result<Response, ApiError> {
    let upload = files::receive(body).await?;
    let lines = spawn_blocking(move || request.decode(File::open(&upload)?)).await??;
    Ok(files::download("application/jsonl", files::stream(lines)?))
}
