//! The command line. Results go to standard output, and progress and warnings to standard error.

mod campaign;
mod check;
mod completions;
mod decode;
mod demo;
mod examples;
mod exec;
mod execution;
mod export;
mod file;
mod fleet;
mod import;
mod intervene;
mod merge;
mod progress;
mod report;
mod report_files;
mod results;
mod review;
mod run;
mod serve;
mod signals;
mod token;
mod trace;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use meshbed_api::protocols::Catalog;
use meshbed_input::printable;
use meshbed_scenario::{Plan, Source};
use serde::Serialize;

/// A testbed for mesh routing: one experiment file runs in the simulator, in network namespaces or on
/// real devices.
#[derive(clap::Parser)]
#[command(
    name = "meshbed",
    version,
    after_help = "Exit codes: 0 done, 1 the run failed, 2 bad input."
)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Start a controller, the dashboard and ten moving agents in network namespaces
    Demo(demo::Demo),
    /// Start a controller and the dashboard
    Serve(serve::Serve),
    /// Print the token that other machines need for the dashboard and the API
    Token(token::Token),
    /// List the example experiments and campaigns, or write them to a folder
    Examples(examples::Examples),
    /// Validate an experiment and describe it, without running it
    Check(check::Check),
    /// Run an experiment
    Run(run::Run),
    /// Run an experiment for several values and seeds, or resume such a campaign
    Campaign(Box<campaign::Campaign>),
    /// List the campaigns
    Campaigns(report::Campaigns),
    /// Show a campaign's results, or write them as HTML, SVG, CSV and JSON
    Report(report::Report),
    /// Leave runs out of their campaigns' results
    Exclude(review::Exclude),
    /// Count excluded runs again, or count disturbed runs
    Include(review::Include),
    /// Replace a campaign's run with a new one of the same point and seed
    Redo(review::Redo),
    /// Copy the runs and campaigns of other databases into this one
    Merge(merge::Merge),
    /// List the runs
    Runs(results::Runs),
    /// Show one run's results
    Show(results::Show),
    /// Compare the metrics of runs, which may be from different backends
    Compare(results::Compare),
    /// Move a node, cut a link, stop a node or set a battery during a run
    Intervene(intervene::Intervene),
    /// Cancel a run or a campaign on a running `meshbed serve`
    Cancel(results::Cancel),
    /// Write a run as CSV, JSON Lines, NetJSON or pcapng
    Export(export::Export),
    /// Add the records in a node's spool file to their run
    Import(import::Import),
    /// Run a program, such as ping, inside a node of a local run
    Exec(exec::Exec),
    /// Describe the contents of a mobility or topology file
    Trace(trace::Trace),
    /// Print the routing messages in a packet capture, one per line
    Decode(decode::Decode),
    /// List the protocols, their parts and their parameters
    Protocols(Output),
    /// Set up, check and measure real devices
    #[command(subcommand)]
    Fleet(fleet::Fleet),
    /// Join a controller as a node: the same as meshbed-agent
    Agent(Box<meshbed_agent::Options>),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Completions),
}

impl Arguments {
    /// No runtime is started here, because `exec` must have only one thread.
    pub fn execute(self) -> Result<ExitCode> {
        match self.command {
            Command::Run(command) => return command.execute(),
            Command::Fleet(command) => return command.execute(),
            Command::Campaign(command) => command.execute(),
            Command::Campaigns(command) => command.execute(),
            Command::Report(command) => command.execute(),
            Command::Exclude(command) => command.execute(),
            Command::Include(command) => command.execute(),
            Command::Redo(command) => command.execute(),
            Command::Merge(command) => command.execute(),
            Command::Compare(command) => command.execute(),
            Command::Demo(command) => command.execute(),
            Command::Serve(command) => command.execute(),
            Command::Token(command) => command.execute(),
            Command::Check(command) => command.execute(),
            Command::Runs(command) => command.execute(),
            Command::Show(command) => command.execute(),
            Command::Examples(command) => command.execute(),
            Command::Intervene(command) => command.execute(),
            Command::Cancel(command) => command.execute(),
            Command::Export(command) => command.execute(),
            Command::Import(command) => command.execute(),
            Command::Exec(command) => command.execute(),
            Command::Trace(command) => command.execute(),
            Command::Decode(command) => command.execute(),
            Command::Protocols(output) => output
                .print(&Catalog::new(), |catalog| Ok(crate::report::protocols::describe(catalog))),
            Command::Agent(options) => meshbed_agent::run_agent(&options),
            Command::Completions(command) => command.execute(),
        }
        .map(|()| ExitCode::SUCCESS)
    }
}

/// How a result is printed.
#[derive(Debug, clap::Args)]
struct Output {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Output {
    fn print<T: Serialize>(
        &self,
        result: &T,
        as_text: impl FnOnce(&T) -> Result<String>,
    ) -> Result<()> {
        let text = if self.json { serde_json::to_string_pretty(result)? } else { as_text(result)? };
        Ok(writeln!(std::io::stdout(), "{}", printable(text.trim_end()))?)
    }
}

/// An experiment on the command line.
#[derive(Debug, clap::Args)]
struct Experiment {
    /// The experiment file
    experiment: PathBuf,
    /// Override a value in the file, such as protocol.hello_interval=1s
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Experiment {
    fn plan(&self) -> Result<(Source, Plan)> {
        let source = Source::open(&self.experiment)?.with_overrides(self.set.clone());
        let plan = source.plan()?;
        warn(&plan.warnings);
        Ok((source, plan))
    }
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| eprintln!("warning: {}", printable(warning)));
}

/// Parses a time in seconds, with or without the unit.
fn parse_seconds(text: &str) -> Result<f64, String> {
    let seconds = text
        .trim_end_matches('s')
        .parse()
        .ok()
        .filter(|seconds: &f64| seconds.is_finite() && *seconds >= 0.0);
    seconds.ok_or_else(|| "give a number of seconds, 0 or more".to_owned())
}

/// Runs `work` to completion, without waiting for the background tasks that it spawned.
fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    // A controller holds a file descriptor for each agent, and the usual soft limit is 1,024.
    use nix::sys::resource::{Resource, getrlimit, setrlimit};
    let _ = getrlimit(Resource::RLIMIT_NOFILE)
        .and_then(|(_, most)| setrlimit(Resource::RLIMIT_NOFILE, most.min(65_536), most));

    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().build()?;
    let outcome = runtime.block_on(work);
    runtime.shutdown_timeout(std::time::Duration::from_secs(1));
    outcome
}
