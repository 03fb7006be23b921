//! Hashes the source code that decides a run's results into `MESHBED_BUILD`.
//!
//! Campaigns reuse a run only if this is the same. The version would not do, as every development
//! build has one version. Nor would a hash of the binary, which differs between machines.

mod build_examples;

use std::io::Result;
use std::path::Path;

use sha2::{Digest, Sha256};

/// From the top of the workspace.
const SOURCES: [&str; 18] = [
    "Cargo.lock",
    "controller/campaign/src/point.rs",
    "node-agent/input/src",
    "controller/meshbed/src/campaigns",
    "controller/meshbed/src/controller",
    "controller/scenario/src",
    "controller/sim/src",
    "controller/store/src",
    "controller/trace/src",
    "node-agent/board/src",
    "node-agent/linux/src",
    "node-agent/node/src",
    "node-agent/olsr/src",
    "node-agent/power/src",
    "node-agent/sensors/src",
    "node-agent/uplink/src",
    "proto/meshbed",
    "proto/src",
];

fn main() -> Result<()> {
    build_examples::list()?;
    let mut hash = Sha256::new();
    for source in SOURCES {
        let path = format!("../../{source}");
        println!("cargo::rerun-if-changed={path}");
        add(Path::new(&path), &mut hash)?;
    }
    let digits: String = hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect();
    println!("cargo::rustc-env=MESHBED_BUILD={digits}");
    Ok(())
}

fn add(path: &Path, hash: &mut Sha256) -> Result<()> {
    // Editors leave other files beside the code.
    let is_code =
        |extension| ["rs", "sql", "proto", "lock"].map(AsRef::as_ref).contains(&extension);
    if path.metadata()?.is_dir() {
        let entries = std::fs::read_dir(path)?.collect::<Result<Vec<_>>>()?;
        let mut names: Vec<_> = entries.iter().map(|entry| entry.file_name()).collect();
        names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
        names.sort();
        names.iter().try_for_each(|name| add(&path.join(name), hash))?;
    } else if path.extension().is_some_and(is_code) {
        hash.update(Sha256::digest(path.as_os_str().as_encoded_bytes()));
        hash.update(Sha256::digest(std::fs::read_to_string(path)?.replace("\r\n", "\n")));
    }
    Ok(())
}
