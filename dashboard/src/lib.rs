//! The dashboard's files, built with the crate and embedded in the binary.

/// One file of the dashboard.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Asset {
    /// Its content.
    pub bytes: &'static [u8],
    /// Its media type.
    pub content_type: &'static str,
}

/// The file at `path`, which has no leading slash. The page itself is `index.html`.
pub fn asset(_path: &str) -> Option<Asset> {
    None
}
