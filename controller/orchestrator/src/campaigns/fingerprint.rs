//! Identifies the code that produces results, so that a campaign reuses only runs of the same code.

use std::fs::File;
use std::io::Read;
use std::sync::OnceLock;

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};

/// The hash of meshbed's sources, from the build script.
const SOURCE_HASH: &str = env!("MESHBED_BUILD");

/// The build script cannot see a user's own backends or protocols. With those, the hash of the
/// whole executable is added.
pub(crate) fn build_fingerprint(has_custom_backend: bool) -> Result<String> {
    if !has_custom_backend && !meshbed_protocols::is_customized() {
        return Ok(SOURCE_HASH.to_owned());
    }
    let hash = executable_hash().context("cannot read this program to identify its runs")?;
    Ok(format!("{SOURCE_HASH}+{hash}"))
}

fn executable_hash() -> std::io::Result<&'static str> {
    static HASH: OnceLock<String> = OnceLock::new();
    if let Some(hash) = HASH.get() {
        return Ok(hash);
    }
    let mut file = File::open("/proc/self/exe")?;
    let mut hash = Sha256::new();
    let mut buffer = vec![0; 1 << 16];
    while let length @ 1.. = file.read(&mut buffer)? {
        hash.update(&buffer[..length]);
    }
    Ok(HASH.get_or_init(|| hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()))
}
