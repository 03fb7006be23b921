//! The files that a JSON request carries.

use std::collections::BTreeMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use meshbed_orchestrator::BadRequest;

/// The contents of a request's `files` and `files_base64`, keyed by path.
pub(crate) fn decode(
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

/// Encodes files for a request's `files_base64`.
pub(crate) fn encode<'a>(
    files: impl IntoIterator<Item = (&'a String, &'a Vec<u8>)>,
) -> BTreeMap<String, String> {
    files.into_iter().map(|(path, bytes)| (path.clone(), BASE64.encode(bytes))).collect()
}
