//! The files that a JSON request carries.

use std::collections::BTreeMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use meshbed_orchestrator::BadRequest;

/// Declares a request whose `$text` field has a file's text, followed by that file's name and the
/// files that it refers to. `#[serde(flatten)]` would not do: with it, the error for an unknown field
/// does not list the known ones.
macro_rules! request_with_files {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident { $(#[$about:meta])* pub $text:ident: String, $($fields:tt)* }
    ) => {
        $(#[$attribute])*
        #[derive(Debug, Default, serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        #[serde(deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            $(#[$about])*
            pub $text: String,
            /// The file's name in error messages. Its stem is the default for the file's `name` key.
            #[serde(default)]
            pub file_name: Option<String>,
            /// The text files that the file refers to, directly or not, keyed by path from its folder.
            #[serde(default)]
            pub files: std::collections::BTreeMap<String, String>,
            /// Like `files`, for files of any kind, in Base64.
            #[serde(default)]
            pub files_base64: std::collections::BTreeMap<String, String>,
            $($fields)*
        }
    };
}
pub(crate) use request_with_files;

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
