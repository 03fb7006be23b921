//! A user's program does a `local` run. It has its own `main`, as the helper's entry point requires.

use std::collections::BTreeMap;
use std::process::ExitCode;

use meshbed_orchestrator::{BackendKind, Controller, Result, RunOptions, Source, Status};

fn main() -> Result<ExitCode> {
    if let Some(code) = meshbed_orchestrator::run_local_helper() {
        return Ok(code);
    }
    let folder = tempfile::tempdir()?;
    let controller = Controller::open(folder.path().join("meshbed.db"))?;
    let plan =
        Source::from_text("line.toml", include_str!("line.toml"), BTreeMap::new())?.plan()?;
    let run = controller.run(plan, RunOptions::on(BackendKind::Local));
    let summary = tokio::runtime::Runtime::new()?.block_on(run)?;

    assert_eq!(summary.status, Status::Completed, "{:?}", summary.error);
    assert_eq!(summary.backend, BackendKind::Local);
    assert_eq!(summary.hops_mean, Some(2.0));
    println!("a_program_of_the_user_runs_local_agents ... ok");
    Ok(ExitCode::SUCCESS)
}
