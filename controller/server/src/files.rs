//! Uploads and downloads.

use std::fs::File;
use std::io::Seek;

use anyhow::Result;
use axum::body::Body;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use meshbed_api::SizeLimit;
use meshbed_orchestrator::BadRequest;
use tempfile::TempPath;
use tokio::io::AsyncWriteExt;
use tokio_stream::StreamExt;
use tokio_util::io::ReaderStream;

/// Downloads hold content from users, so a browser that opens one must run no script in it.
const DOWNLOAD_POLICY: &str =
    "sandbox allow-downloads; default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/// Streams a request's body to a temporary file, without holding all of it in memory.
pub(crate) async fn receive(body: Body) -> Result<TempPath> {
    let (file, path) = tempfile::NamedTempFile::new()?.into_parts();
    let (mut file, mut chunks) = (tokio::fs::File::from_std(file), body.into_data_stream());
    let mut size = 0;
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(|error| BadRequest::new(error, "send the file again"))?;
        size += chunk.len() as u64;
        SizeLimit::Upload.check(size)?;
        file.write_all(&chunk).await?;
    }
    file.flush().await?;
    Ok(path)
}

/// A response that is a file, and not JSON.
pub(crate) fn download(content_type: &'static str, body: impl Into<Body>) -> Response {
    let headers = [
        (header::CONTENT_TYPE, content_type),
        (header::CONTENT_SECURITY_POLICY, DOWNLOAD_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    (headers, body.into()).into_response()
}

/// Streams a file from its start, as a response's body.
pub(crate) fn stream(mut file: File) -> std::io::Result<Body> {
    file.rewind()?;
    Ok(Body::from_stream(ReaderStream::new(tokio::fs::File::from_std(file))))
}
