//! What there is to run with.

use axum::Json;

use crate::report::protocols::Catalog;

/// The protocols, their parts and their parameters.
#[utoipa::path(get, path = "/protocols", responses((status = 200, body = Catalog)))]
pub(super) async fn list_protocols() -> Json<Catalog> {
    Json(Catalog::new())
}
