//! The dashboard's files, built with the crate and embedded in the binary.
//!
//! The app's sources are in `app/`, and the script in `build/` builds them with npm. If that
//! fails, the only file is an `index.html` that explains what is missing.
//!
//! ```
//! let page = meshbed_dashboard::asset("index.html").expect("every build has a page");
//! assert_eq!(page.content_type, "text/html; charset=utf-8");
//! ```

/// One file of the dashboard.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Asset {
    /// The file's content.
    pub bytes: &'static [u8],
    /// The value for the `Content-Type` header.
    pub content_type: &'static str,
}

static ASSETS: &[(&str, Asset)] = include!(concat!(env!("OUT_DIR"), "/assets.rs"));

/// Returns the file at `path`, which has no leading slash. The main page is `index.html`.
pub fn asset(path: &str) -> Option<Asset> {
    ASSETS.iter().find(|(name, _)| *name == path).map(|(_, asset)| *asset)
}
