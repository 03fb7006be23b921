//! `meshbed`, with one more protocol and one more MPR selector.

mod distance_vector;
mod hubs;

use std::process::ExitCode;

use meshbed_routing::Registry;

static REGISTRY: Registry = Registry::EMPTY
    .including(&[&meshbed_protocols::BUILT_IN])
    .with_presets(&[&distance_vector::PRESET])
    .with_parts(&[&hubs::SELECTOR]);

fn main() -> ExitCode {
    if let Err(error) = meshbed_protocols::install(&REGISTRY) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    meshbed::main()
}
