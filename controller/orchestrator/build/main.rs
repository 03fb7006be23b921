//! Sets `MESHBED_BUILD` to a hash of the source code that decides a run's results.
//!
//! A campaign reuses a stored run only if this hash is the same. The version number cannot serve,
//! as all development builds share one. Neither can a hash of the binary, which differs between
//! the machines that run the shards of one campaign.

mod sources;

use std::path::PathBuf;

fn main() -> std::io::Result<()> {
    let package = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let sources = sources::Sources::of_package(&package)?;
    for path in &sources.paths {
        println!("cargo::rerun-if-changed={}", sources.workspace.join(path).display());
    }
    println!("cargo::rustc-env=MESHBED_BUILD={}", sources.hash()?);
    Ok(())
}
