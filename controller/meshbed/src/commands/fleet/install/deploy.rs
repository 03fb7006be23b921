//! `meshbed fleet deploy`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;

use anyhow::Result;
use meshbed_access::Secrets;
use meshbed_fleet::{Deployment, Device, Fleet, PlannedFile, Program, Ssh};
use serde::Serialize;

use super::{Outcome, Status, Targets, print_outcomes};
use crate::commands::{Output, warn};

/// How many devices are deployed to in parallel. A jump host's sshd starts to drop connections at ten
/// logins in progress.
const MAX_PARALLEL: usize = 8;

#[derive(clap::Args)]
pub(in crate::commands) struct Deploy {
    #[command(flatten)]
    targets: Targets,
    /// meshbed-agent, built for the devices. Give one for each architecture [default: the one beside
    /// this program]
    #[arg(long, value_name = "BINARY")]
    agent: Vec<PathBuf>,
    /// The database of the `meshbed serve` that the devices are to join
    #[arg(long, value_name = "FILE", default_value = "meshbed.db")]
    db: PathBuf,
    #[command(flatten)]
    output: Output,
}

#[derive(Default, Serialize)]
struct Details {
    architecture: Option<String>,
    files: Vec<PlannedFile>,
    services: Vec<&'static str>,
    /// The files that were changed. `None` unless the installation succeeded.
    changed: Option<Vec<String>>,
}

impl Deploy {
    pub fn execute(mut self) -> Result<ExitCode> {
        let fleet = Fleet::open(&self.targets.fleet)?;
        let devices = self.targets.choose("device", &fleet.devices, |device| &device.name)?;
        if self.agent.is_empty() {
            self.agent.push(std::env::current_exe()?.with_file_name("meshbed-agent"));
        }
        let agents = self.agent.iter().map(|path| Program::agent(path));
        let agents = agents.collect::<Result<Vec<_>, _>>()?;
        if fleet.has_local_controller() {
            warn(&[format!("on a device, {} is that device itself", fleet.controller)]);
        }
        let secrets_path = Secrets::path_beside(&self.db);
        if !secrets_path.exists() {
            let (file, db) = (secrets_path.display(), self.db.display());
            warn(&[format!(
                "{file} is new: the devices can join only a `meshbed serve` whose database is beside {db}"
            )]);
        }
        let secrets = (!self.targets.dry_run).then(|| Secrets::beside(&self.db)).transpose()?;
        let join_line = secrets.map(|secrets| secrets.join_line(&fleet.controller));

        let ssh = self.targets.ssh();
        let progress = indicatif::ProgressBar::new(devices.len() as u64);
        progress.tick();
        let outcomes = in_parallel(&devices, |device| {
            let outcome = deploy(&ssh, device, &agents, join_line.as_deref());
            progress.inc(1);
            outcome
        });
        progress.finish_and_clear();
        print_outcomes(&self.output, &outcomes, |_, details| describe(details))
    }
}

/// Without a join line, this is a dry run.
fn deploy(
    ssh: &Ssh,
    device: &Device,
    agents: &[Program],
    join_line: Option<&str>,
) -> Outcome<Details> {
    let mut details = Details::default();
    let result = Deployment::prepare(ssh, device, agents).and_then(|deployment| {
        details.architecture = Some(deployment.architecture());
        details.files = deployment.files();
        details.services = deployment.services();
        let Some(join_line) = join_line else { return Ok(Status::Planned) };
        details.changed = Some(deployment.install(join_line)?);
        Ok(Status::Done)
    });
    Outcome::new(&device.name, result, details)
}

/// The results are in the order of `items`.
fn in_parallel<Item: Sync, Done: Send>(
    items: &[Item],
    work: impl Fn(&Item) -> Done + Sync,
) -> Vec<Done> {
    let mut results: Vec<Option<Done>> = items.iter().map(|_| None).collect();
    let queue = Mutex::new(items.iter().zip(&mut results));
    let next = || queue.lock().ok()?.next();
    std::thread::scope(|scope| {
        for _ in 0..MAX_PARALLEL.min(items.len()) {
            scope.spawn(|| {
                std::iter::from_fn(next).for_each(|(item, slot)| *slot = Some(work(item)))
            });
        }
    });
    results.into_iter().flatten().collect()
}

fn describe(details: &Details) -> String {
    let services = details.services.join(" and ");
    if let Some(changed) = &details.changed {
        return format!("running {services}; files changed: {}", changed.len());
    }
    let mut lines = vec![format!("{}; would write", details.architecture.as_deref().unwrap_or(""))];
    for file in &details.files {
        let source = file.source.as_ref().map(|source| format!(", from {source}"));
        lines.push(format!("{}{}", file.path, source.unwrap_or_default()));
        let text = file.text.iter().flat_map(|text| text.lines()).filter(|line| !line.is_empty());
        lines.extend(text.map(|line| format!("  | {line}")));
    }
    lines.push(format!("and would enable and restart {services}"));
    lines.join("\n")
}
