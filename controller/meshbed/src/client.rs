//! Where commands find runs: in a database file, or behind a controller's URL.
//!
//! `campaigns` has the same for campaigns.

mod campaigns;

use std::fs::File;
use std::io::{Read, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow};
use meshbed_store::{Details, RunId, Store, Summary};
use serde::Serialize;
use serde::de::DeserializeOwned;
use ureq::http::{HeaderValue, Request, Response, StatusCode, header};
use ureq::middleware::MiddlewareNext;
use ureq::{AsSendBody, Body, SendBody};

use crate::failure::BadRequest;
use crate::http::{ErrorBody, ExportRequest, RunRequest, Size};

const CONNECT_PATIENCE: Duration = Duration::from_secs(10);

/// The flags that choose between the two.
#[derive(Debug, clap::Args)]
pub struct Location {
    /// The database
    #[arg(long, value_name = "FILE", default_value = "meshbed.db")]
    pub db: PathBuf,
    /// Talk to a running `meshbed serve`, and use its database
    #[arg(long, value_name = "URL")]
    controller: Option<String>,
}

impl Location {
    pub fn remote(&self) -> Option<Remote> {
        self.controller.as_deref().map(Remote::new)
    }

    /// `None` before the first run, when there is no database. Listing makes none.
    pub fn open_for_listing(&self) -> Result<Option<Results>> {
        if self.controller.is_none() && !self.db.exists() {
            eprintln!("There is no database {} yet.", self.db.display());
            return Ok(None);
        }
        self.open().map(Some)
    }

    pub fn open(&self) -> Result<Results> {
        Ok(match self.remote() {
            Some(remote) => Results::Remote(remote),
            None => Results::File(Store::open_existing(&self.db)?),
        })
    }
}

/// The flag of a command that needs no controller, but can have one do its work.
#[derive(Debug, clap::Args)]
pub struct Delegate {
    /// Have a running `meshbed serve` do it
    #[arg(long, value_name = "URL")]
    controller: Option<String>,
}

impl Delegate {
    pub fn remote(&self) -> Option<Remote> {
        self.controller.as_deref().map(Remote::new)
    }
}

/// Stored runs, wherever they are.
pub enum Results {
    File(Store),
    Remote(Remote),
}

impl Results {
    pub fn summaries(&self) -> Result<Vec<Summary>> {
        match self {
            Self::File(store) => Ok(store.summaries()?),
            Self::Remote(remote) => remote.get("/runs"),
        }
    }

    pub fn summary(&self, run: RunId) -> Result<Summary> {
        match self {
            Self::File(store) => Ok(store.summary(run)?),
            Self::Remote(remote) => remote.summary(run),
        }
    }

    pub fn details(&self, run: RunId) -> Result<Details> {
        match self {
            Self::File(store) => Ok(store.details(run)?),
            Self::Remote(remote) => remote.get(&format!("/runs/{run}/details")),
        }
    }

    pub fn export(&self, run: RunId, request: &ExportRequest, out: &mut impl Write) -> Result<()> {
        match self {
            Self::File(store) => Ok(request.write(store, run, out)?),
            Self::Remote(remote) => remote.export(run, request, out),
        }
    }
}

/// What can be posted.
pub trait Payload: AsSendBody {
    /// 0 if it is not known.
    fn size(&self) -> u64;
}

impl Payload for File {
    fn size(&self) -> u64 {
        self.metadata().map_or(0, |metadata| metadata.len())
    }
}

impl Payload for Vec<u8> {
    fn size(&self) -> u64 {
        self.len() as u64
    }
}

/// A running `meshbed serve`.
#[derive(Clone)]
pub struct Remote {
    agent: ureq::Agent,
    url: String,
}

impl Remote {
    pub fn new(url: &str) -> Self {
        let scheme = if url.contains("://") { "" } else { "http://" };
        let configuration = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .max_redirects(0)
            .middleware(add_token)
            .timeout_connect(Some(CONNECT_PATIENCE));
        Self {
            agent: configuration.build().into(),
            url: format!("{scheme}{}", url.trim_end_matches('/')),
        }
    }

    pub fn start(&self, request: &RunRequest) -> Result<Summary> {
        self.post("/runs", request)
    }

    pub fn post<T: DeserializeOwned>(&self, path: &str, request: &impl Serialize) -> Result<T> {
        let body = serde_json::to_vec(request)?;
        Size::Request.check(body.size())?;
        self.read(self.agent.post(self.route(path)).content_type("application/json").send(body))
    }

    pub fn cancel(&self, run: RunId) -> Result<Summary> {
        self.read(self.agent.post(self.route(&format!("/runs/{run}/cancel"))).send_empty())
    }

    pub fn summary(&self, run: RunId) -> Result<Summary> {
        self.get(&format!("/runs/{run}"))
    }

    fn export(&self, run: RunId, request: &ExportRequest, out: &mut impl Write) -> Result<()> {
        self.download(&format!("/runs/{run}/export"), request, out)
    }

    fn download(&self, path: &str, query: &impl Serialize, out: &mut dyn Write) -> Result<()> {
        let response = self.agent.get(self.route(path)).query_pairs(query_pairs(query)?).call();
        std::io::copy(&mut self.body(response)?.into_reader(), out)?;
        Ok(())
    }

    pub fn upload<T: DeserializeOwned>(&self, path: &str, file: File) -> Result<T> {
        self.parse(self.exchange(path, &(), file)?)
    }

    /// Posts a file, and gives the reply to read.
    pub fn exchange(
        &self,
        path: &str,
        query: &impl Serialize,
        file: impl Payload,
    ) -> Result<impl Read> {
        Size::of_route(path).check(file.size())?;
        let request = self.agent.post(self.route(path)).query_pairs(query_pairs(query)?);
        Ok(self.body(request.content_type("application/octet-stream").send(file))?.into_reader())
    }

    fn route(&self, path: &str) -> String {
        format!("{}/api/v1{path}", self.url)
    }

    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        self.read(self.agent.get(self.route(path)).call())
    }

    fn read<T: DeserializeOwned>(
        &self,
        response: Result<Response<Body>, ureq::Error>,
    ) -> Result<T> {
        self.parse(self.body(response)?.into_reader())
    }

    pub fn parse<T: DeserializeOwned>(&self, reply: impl Read) -> Result<T> {
        serde_json::from_reader(std::io::BufReader::new(reply))
            .map_err(|error| self.not_a_controller(error))
    }

    /// The body of a success. The controller's own verdict on bad input keeps its exit code.
    fn body(&self, response: Result<Response<Body>, ureq::Error>) -> Result<Body> {
        let (head, body) = response.map_err(|error| self.not_a_controller(error))?.into_parts();
        if head.status.is_success() {
            return Ok(body);
        }
        let ErrorBody { error, .. } = serde_json::from_reader(body.into_reader())
            .map_err(|_| self.not_a_controller(head.status))?;
        let is_bad_input = head.status.is_client_error() && head.status != StatusCode::CONFLICT;
        Err(if is_bad_input { BadRequest(error).into() } else { anyhow!(error) })
    }

    fn not_a_controller(&self, cause: impl std::fmt::Display) -> anyhow::Error {
        anyhow!(
            "no controller answers at {} ({cause})\n  help: give --controller the dashboard address that `meshbed serve` prints",
            self.url
        )
    }
}

/// A controller on another machine wants the token that `meshbed token` prints there.
fn add_token(
    mut request: Request<SendBody<'_>>,
    next: MiddlewareNext<'_>,
) -> Result<Response<Body>, ureq::Error> {
    let token = std::env::var("MESHBED_TOKEN").ok().filter(|token| !token.trim().is_empty());
    let value =
        token.and_then(|token| HeaderValue::try_from(format!("Bearer {}", token.trim())).ok());
    if let Some(mut value) = value {
        value.set_sensitive(true);
        request.headers_mut().insert(header::AUTHORIZATION, value);
    }
    next.handle(request)
}

/// The fields of `query` that are not null.
fn query_pairs(query: &impl Serialize) -> Result<Vec<(String, String)>> {
    let fields: Option<serde_json::Map<String, serde_json::Value>> =
        serde_json::from_value(serde_json::to_value(query)?)?;
    let given = fields.into_iter().flatten().filter(|(_, value)| !value.is_null());
    let as_text =
        |value: serde_json::Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    Ok(given.map(|(name, value)| (name, as_text(value))).collect())
}
