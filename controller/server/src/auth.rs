//! Access control. Local callers and token holders may use the API, but pages of other sites never.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{ConnectInfo, Request};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};
use axum::{Extension, Json};
use meshbed_access::{Role, Secrets};
use meshbed_api::ErrorBody;
use serde::Serialize;
use utoipa::ToSchema;

use crate::listener::Peer;

const COOKIE: &str = "meshbed_token";
const COOKIE_DAYS: u32 = 30;

/// The caller's role, and the controller's version.
#[derive(Serialize, ToSchema)]
pub(crate) struct Session {
    role: Caller,
    /// The controller's version.
    version: &'static str,
}

/// An operator can use every route. An onlooker has read-only access.
#[derive(Clone, Copy, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Caller {
    Operator,
    Onlooker,
}

/// The caller's role.
#[utoipa::path(get, path = "/session", responses((status = 200, body = Session), (status = 401, body = ErrorBody)))]
pub(crate) async fn get_session(Extension(role): Extension<Caller>) -> Json<Session> {
    Json(Session { role, version: env!("CARGO_PKG_VERSION") })
}

/// Rejects the request, or adds its [`Caller`] to it. Requests carry the controller's [`Secrets`]
/// only if the listener is off loopback; without them, only local callers are accepted.
pub(crate) async fn authorize(mut request: Request, next: Next) -> Response {
    let headers = request.headers();
    let host = header_text(headers, header::HOST).unwrap_or_default();
    if header_text(headers, header::ORIGIN)
        .is_some_and(|origin| origin.split_once("://").is_none_or(|(_, own)| own != host))
    {
        return reject(StatusCode::FORBIDDEN, "pages of other sites may not use this controller");
    }
    let peer = request.extensions().get::<ConnectInfo<Peer>>();
    // The Host header must be loopback too, or DNS rebinding would make a foreign page local.
    let is_local = peer
        .is_some_and(|ConnectInfo(Peer(peer))| peer.ip().to_canonical().is_loopback())
        && is_loopback(host);
    let role = match request.extensions().get::<Arc<Secrets>>() {
        _ if is_local => Some(Role::Operator),
        None => {
            return reject(
                StatusCode::FORBIDDEN,
                "address the controller as localhost or by a loopback address",
            );
        }
        Some(secrets) => {
            if let Some(token) = token_in_query(&request) {
                return sign_in(secrets, token);
            }
            token_in_headers(headers).and_then(|token| secrets.role_of(token))
        }
    };
    let path = request.uri().path();
    let caller = match role {
        Some(Role::Operator) => Caller::Operator,
        Some(_) if request.method().is_safe() => Caller::Onlooker,
        Some(_) => {
            return reject(
                StatusCode::FORBIDDEN,
                "this token is read-only, and can change nothing",
            );
        }
        // The dashboard's files hold no secrets, and the dashboard asks for the token itself.
        None if request.method().is_safe() && !path.starts_with("/api") && path != "/metrics" => {
            return next.run(request).await;
        }
        None => {
            let error = "this controller needs a token\n  help: `meshbed token` prints it there; set MESHBED_TOKEN, \
                         or send it as `Authorization: Bearer`";
            return (
                [(header::WWW_AUTHENTICATE, "Bearer")],
                reject(StatusCode::UNAUTHORIZED, error),
            )
                .into_response();
        }
    };
    request.extensions_mut().insert(caller);
    next.run(request).await
}

/// Moves a token from the address bar to a cookie that no script can read.
fn sign_in(secrets: &Secrets, token: &str) -> Response {
    let (token, days) =
        if secrets.role_of(token).is_some() { (token, COOKIE_DAYS) } else { ("", 0) };
    let cookie = format!(
        "{COOKIE}={token}; Max-Age={}; Path=/; HttpOnly; SameSite=Strict",
        days * 24 * 3600
    );
    ([(header::SET_COOKIE, cookie)], Redirect::to("/")).into_response()
}

fn token_in_query(request: &Request) -> Option<&str> {
    let query = request.uri().query().filter(|_| request.uri().path() == "/")?;
    query.split('&').find_map(|pair| pair.strip_prefix("token="))
}

fn token_in_headers(headers: &HeaderMap) -> Option<&str> {
    let bearer =
        header_text(headers, header::AUTHORIZATION).and_then(|value| value.strip_prefix("Bearer "));
    let mut cookies =
        header_text(headers, header::COOKIE).into_iter().flat_map(|value| value.split(';'));
    bearer
        .or_else(|| {
            cookies.find_map(|cookie| cookie.trim().strip_prefix(COOKIE)?.strip_prefix('='))
        })
        .map(str::trim)
}

fn header_text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

fn reject(status: StatusCode, error: &str) -> Response {
    (status, Json(ErrorBody::new(error))).into_response()
}

fn is_loopback(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost")
            || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
    })
}
