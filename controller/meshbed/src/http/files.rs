//! Files that come with a request, and files that go as a reply.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Seek;

use anyhow::Result;
use axum::body::Body;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use tempfile::TempPath;
use tokio::io::AsyncWriteExt;
use tokio_stream::StreamExt;
use tokio_util::io::ReaderStream;

use super::size::Size;
use crate::failure::BadRequest;

/// What a download holds comes from users, so a browser that opens it must run nothing.
const DOWNLOAD_POLICY: &str =
    "sandbox allow-downloads; default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/// The bytes of a request's `files` and `files_base64`, by path.
pub(super) fn unpack(
    texts: BTreeMap<String, String>,
    encoded: BTreeMap<String, String>,
) -> Result<BTreeMap<String, Vec<u8>>, BadRequest> {
    let texts = texts.into_iter().map(|(path, text)| Ok((path, text.into_bytes())));
    let decoded = encoded.into_iter().map(|(path, text)| match BASE64.decode(text) {
        Ok(bytes) => Ok((path, bytes)),
        Err(error) => Err(BadRequest::new(
            format!("`{path}` in files_base64: {error}"),
            "use standard Base64 with padding",
        )),
    });
    texts.chain(decoded).collect()
}

/// Files as a request's `files_base64`.
pub(super) fn pack<'a>(
    files: impl IntoIterator<Item = (&'a String, &'a Vec<u8>)>,
) -> BTreeMap<String, String> {
    files.into_iter().map(|(path, bytes)| (path.clone(), BASE64.encode(bytes))).collect()
}

/// A request's body as a temporary file, which is never all in memory.
pub(super) async fn receive(body: Body) -> Result<TempPath> {
    let (file, path) = tempfile::NamedTempFile::new()?.into_parts();
    let (mut file, mut chunks) = (tokio::fs::File::from_std(file), body.into_data_stream());
    let mut size = 0;
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(|error| BadRequest::new(error, "send the file again"))?;
        size += chunk.len() as u64;
        Size::Upload.check(size)?;
        file.write_all(&chunk).await?;
    }
    file.flush().await?;
    Ok(path)
}

/// A reply that is not JSON.
pub(super) fn download(content_type: &'static str, body: impl Into<Body>) -> Response {
    let headers = [
        (header::CONTENT_TYPE, content_type),
        (header::CONTENT_SECURITY_POLICY, DOWNLOAD_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    (headers, body.into()).into_response()
}

/// A file that has just been written, as a body.
pub(super) fn stream(mut file: File) -> std::io::Result<Body> {
    file.rewind()?;
    Ok(Body::from_stream(ReaderStream::new(tokio::fs::File::from_std(file))))
}
