//! Keeps pages of other sites from driving a controller on loopback through the user's browser.

use std::net::IpAddr;

use axum::Json;
use axum::extract::Request;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::ErrorBody;

pub(super) async fn same_site_only(request: Request, next: Next) -> Response {
    match objection(request.headers()) {
        Some(error) => {
            (StatusCode::FORBIDDEN, Json(ErrorBody::new(error))).into_response()
        }
        None => next.run(request).await,
    }
}

fn objection(headers: &HeaderMap) -> Option<&'static str> {
    let text = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
    let host = text(header::HOST).unwrap_or_default();
    // A foreign name that resolves to loopback would otherwise count as its own origin.
    if !is_loopback(host) {
        return Some("address the controller as localhost or by a loopback address");
    }
    let is_foreign =
        text(header::ORIGIN).is_some_and(|origin| origin.strip_prefix("http://") != Some(host));
    is_foreign.then_some("pages of other sites may not use this controller")
}

fn is_loopback(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost")
            || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
    })
}
