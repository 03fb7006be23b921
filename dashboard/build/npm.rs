//! The npm steps of the build.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

const PROGRAM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };

/// Why there is no app.
pub struct Failure {
    /// One clause.
    pub reason: String,
    /// What npm wrote to its standard error, if it ran.
    pub output: String,
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self { reason: error.to_string(), output: String::new() }
    }
}

/// Builds the sources in `workshop`, and returns the folder that holds the result.
pub fn build(workshop: &Path) -> Result<PathBuf, Failure> {
    install(workshop)?;
    run(workshop, &["run", "build"])?;
    Ok(workshop.join("dist"))
}

fn install(workshop: &Path) -> Result<(), Failure> {
    let lock = fs::read(workshop.join("package-lock.json"))?;
    // `npm ci` empties `node_modules` first, so an install that breaks off leaves no receipt.
    let receipt = workshop.join("node_modules/.installed-lock.json");
    if fs::read(&receipt).is_ok_and(|installed| installed == lock) {
        return Ok(());
    }
    run(
        workshop,
        &["ci", "--omit=dev", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"],
    )?;
    Ok(fs::write(receipt, lock)?)
}

fn run(workshop: &Path, arguments: &[&str]) -> Result<(), Failure> {
    let output = Command::new(PROGRAM)
        .args(arguments)
        .current_dir(workshop)
        .env("npm_config_update_notifier", "false")
        .output()
        .map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::other("npm was not found"),
            _ => io::Error::other(format!("npm could not be started: {error}")),
        })?;
    if output.status.success() {
        return Ok(());
    }
    Err(Failure {
        reason: format!("`npm {}` failed ({})", arguments.join(" "), output.status),
        output: String::from_utf8_lossy(&output.stderr).into_owned(),
    })
}
