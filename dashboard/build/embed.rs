//! Generates the Rust source that embeds the dashboard's files.

use std::ffi::OsStr;
use std::io;
use std::path::Path;

use crate::files;

/// Returns an expression of type `&[(&str, Asset)]`, with an entry for each file under `site`.
pub fn table(site: &Path) -> io::Result<String> {
    let mut entries = String::new();
    for file in files::list(site)? {
        let relative = file.strip_prefix(site).map_err(io::Error::other)?;
        let path = relative.to_string_lossy().replace('\\', "/");
        let content_type = content_type(&file);
        entries += &format!(
            "({path:?}, Asset {{ bytes: include_bytes!({file:?}), content_type: {content_type:?} }}),\n"
        );
    }
    Ok(format!("&[\n{entries}]\n"))
}

fn content_type(file: &Path) -> &'static str {
    match file.extension().and_then(OsStr::to_str) {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("txt") => "text/plain; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "application/octet-stream",
    }
}
