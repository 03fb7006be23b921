//! A controller on a temporary database, a small experiment, and a backend made of a closure.

use std::collections::BTreeMap;
use std::sync::Arc;

use meshbed_orchestrator::{
    Backend, BackendKind, BoxFuture, CampaignSource, Controller, ControllerOptions, Plan,
    Reservation, Result, RunOptions, Source,
};
use tempfile::TempDir;

const LINE: &str = include_str!("../line.toml");

/// The database is deleted when the folder is dropped.
pub fn open(options: ControllerOptions) -> (Controller, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    (Controller::open_with(&folder.path().join("meshbed.db"), options).unwrap(), folder)
}

pub fn line(overrides: &[&str]) -> Plan {
    let source = Source::from_text("line.toml", LINE, BTreeMap::new()).unwrap();
    source.with_overrides(overrides.iter().map(|setting| setting.to_string())).plan().unwrap()
}

/// Two seeds at two points. At the first the nodes are in range of each other, at the second not.
pub fn sweep() -> CampaignSource {
    let text = "experiment = \"line.toml\"\nseeds = 2\n[sweep]\n\"mobility.spacing\" = [100, 200]";
    let files = BTreeMap::from([("line.toml".to_owned(), LINE.into())]);
    CampaignSource::from_bytes("sweep.toml", text.into(), files)
}

/// Options in which `sim` is replaced by a backend that calls `reserve` for each run.
pub fn with_sim(reserve: impl Fn() -> Reservation + Send + Sync + 'static) -> ControllerOptions {
    with_backend(ClosureBackend(reserve))
}

pub fn with_backend(backend: impl Backend + 'static) -> ControllerOptions {
    let mut options = ControllerOptions::default();
    options.backends.push(Arc::new(backend));
    options
}

struct ClosureBackend<F>(F);

impl<F: Fn() -> Reservation + Send + Sync> Backend for ClosureBackend<F> {
    fn kind(&self) -> BackendKind {
        BackendKind::Sim
    }

    fn reserve<'a>(
        &'a self,
        _plan: &'a mut Plan,
        _options: &'a RunOptions,
    ) -> BoxFuture<'a, Result<Reservation>> {
        Box::pin(async { Ok(self.0()) })
    }
}
