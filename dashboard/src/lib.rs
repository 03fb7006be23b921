//! The dashboard's files, built with the crate and embedded in the binary.
//!
//! The app's sources are in `app/`, and the script in `build/` builds them with npm. Where that is
//! not possible, the only file is an `index.html` that says what is missing.

/// One file of the dashboard.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Asset {
    /// Its content.
    pub bytes: &'static [u8],
    /// Its media type.
    pub content_type: &'static str,
}

static ASSETS: &[(&str, Asset)] = include!(concat!(env!("OUT_DIR"), "/assets.rs"));

/// The file at `path`, which has no leading slash. The page itself is `index.html`.
pub fn asset(path: &str) -> Option<Asset> {
    ASSETS.iter().find(|(name, _)| *name == path).map(|(_, asset)| *asset)
}
