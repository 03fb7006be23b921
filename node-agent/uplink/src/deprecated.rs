//! The earlier names of renamed items.

use std::sync::Arc;

use rustls::crypto::CryptoProvider;

use crate::Uplink;

/// The earlier name of [`crypto_provider`](crate::crypto_provider).
#[deprecated(since = "0.3.0", note = "renamed to `crypto_provider`")]
pub fn cryptography() -> Arc<CryptoProvider> {
    crate::crypto_provider()
}

impl Uplink {
    /// The earlier name of [`Self::reject_plan`].
    #[deprecated(since = "0.3.0", note = "renamed to `reject_plan`")]
    pub fn refuse_plan(&self, run: u64, error: &anyhow::Error) {
        self.reject_plan(run, error);
    }
}
