//! HTTP requests to a controller, and its errors.

use std::fmt::{self, Display};
use std::io::Read;
use std::time::Duration;

use anyhow::{Result, anyhow};
use meshbed_orchestrator::{BadRequest, Unavailable};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use ureq::http::{HeaderValue, Response, StatusCode, header};
use ureq::{Body, RequestBuilder, SendBody};

use crate::error::ErrorBody;
use crate::size::SizeLimit;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// The names and values of a URL's query.
pub(super) type Query = Vec<(String, String)>;

/// No controller answered a request.
#[derive(Debug)]
struct Unreachable {
    url: String,
    cause: String,
}

impl Display for Unreachable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { url, cause } = self;
        write!(
            formatter,
            "no controller answers at {url} ({cause})\n  help: give --controller the dashboard address that `meshbed serve` prints"
        )
    }
}

impl std::error::Error for Unreachable {}

impl super::Client {
    /// Whether a request failed because no controller answered, as while the controller restarts.
    pub fn is_unreachable(error: &anyhow::Error) -> bool {
        error.is::<Unreachable>()
    }
}

#[derive(Clone)]
pub(super) struct Transport {
    agent: ureq::Agent,
    url: String,
    authorization: Option<HeaderValue>,
}

impl Transport {
    pub fn new(url: &str) -> Self {
        let scheme = if url.contains("://") { "" } else { "http://" };
        // A proxy or a redirect could send the token somewhere else.
        let configuration = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .max_redirects(0)
            .timeout_connect(Some(CONNECT_TIMEOUT));
        Self {
            agent: configuration.build().into(),
            url: format!("{scheme}{}", url.trim_end_matches('/')),
            authorization: None,
        }
    }

    /// A token that is blank, or that a header cannot hold, is not sent.
    pub fn set_token(&mut self, token: &str) {
        let token = Some(token.trim()).filter(|token| !token.is_empty());
        self.authorization = token.and_then(|token| format!("Bearer {token}").try_into().ok());
        if let Some(value) = &mut self.authorization {
            value.set_sensitive(true);
        }
    }

    pub fn get(&self, path: &str, query: Query) -> Result<Body> {
        self.check(self.authorize(self.agent.get(self.route(path))).query_pairs(query).call())
    }

    pub fn post_json(&self, path: &str, json: &[u8]) -> Result<Body> {
        SizeLimit::Request.check(json.len() as u64)?;
        let request = self.authorize(self.agent.post(self.route(path)));
        self.check(request.content_type("application/json").send(json))
    }

    /// `size` is 0 if it is not known.
    pub fn post_file(
        &self,
        path: &str,
        query: Query,
        size: u64,
        file: SendBody<'_>,
    ) -> Result<Body> {
        SizeLimit::of_route(path).check(size)?;
        let request = self.authorize(self.agent.post(self.route(path))).query_pairs(query);
        self.check(request.content_type("application/octet-stream").send(file))
    }

    pub fn read_json<T: DeserializeOwned>(&self, body: Body) -> Result<T> {
        self.parse(&self.read(body)?)
    }

    pub fn parse<T: DeserializeOwned>(&self, json: &[u8]) -> Result<T> {
        serde_json::from_slice(json).map_err(|error| self.not_a_controller(&error))
    }

    fn read(&self, body: Body) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        body.into_reader()
            .read_to_end(&mut bytes)
            .map_err(|error| self.not_a_controller(&error))?;
        Ok(bytes)
    }

    fn route(&self, path: &str) -> String {
        format!("{}/api/v1{path}", self.url)
    }

    fn authorize<State>(&self, request: RequestBuilder<State>) -> RequestBuilder<State> {
        match &self.authorization {
            Some(value) => request.header(header::AUTHORIZATION, value),
            None => request,
        }
    }

    /// Returns the body of a successful response, and turns an error status into a typed error.
    fn check(&self, response: Result<Response<Body>, ureq::Error>) -> Result<Body> {
        let (head, body) = response.map_err(|error| self.not_a_controller(&error))?.into_parts();
        if head.status.is_success() {
            return Ok(body);
        }
        let ErrorBody { error, .. } = serde_json::from_reader(body.into_reader())
            .map_err(|_| self.not_a_controller(&head.status))?;
        Err(match head.status {
            StatusCode::CONFLICT => Unavailable::new(error).into(),
            status if status.is_client_error() => BadRequest::from_message(error).into(),
            _ => anyhow!(error),
        })
    }

    fn not_a_controller(&self, cause: &dyn Display) -> anyhow::Error {
        Unreachable { url: self.url.clone(), cause: cause.to_string() }.into()
    }
}

/// The fields of `request` that are not null.
pub(super) fn query_of(request: &impl Serialize) -> Result<Query> {
    let Value::Object(fields) = serde_json::to_value(request)? else { return Ok(Query::new()) };
    let present = fields.into_iter().filter(|(_, value)| !value.is_null());
    let as_text = |value: Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    Ok(present.map(|(name, value)| (name, as_text(value))).collect())
}
