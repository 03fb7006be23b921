//! Runs npm to install the app's packages and to build it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

const PROGRAM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };

/// Why the app could not be built.
pub struct Failure {
    /// A clause for the user, such as "npm was not found".
    pub reason: String,
    /// What npm wrote to its standard error, if it ran.
    pub output: String,
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self { reason: error.to_string(), output: String::new() }
    }
}

/// Builds the sources in `app_dir`, and returns the folder that holds the result.
pub fn build(app_dir: &Path) -> Result<PathBuf, Failure> {
    install(app_dir)?;
    run(app_dir, &["run", "build"])?;
    Ok(app_dir.join("dist"))
}

/// Installs the packages, unless they were already installed from the same lock file.
fn install(app_dir: &Path) -> Result<(), Failure> {
    let lock = fs::read(app_dir.join("package-lock.json"))?;
    // `npm ci` empties `node_modules` first, so an interrupted install leaves no marker.
    let marker = app_dir.join("node_modules/.installed-lock.json");
    if fs::read(&marker).is_ok_and(|installed| installed == lock) {
        return Ok(());
    }
    run(
        app_dir,
        &["ci", "--omit=dev", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"],
    )?;
    Ok(fs::write(marker, lock)?)
}

fn run(app_dir: &Path, arguments: &[&str]) -> Result<(), Failure> {
    let output = Command::new(PROGRAM)
        .args(arguments)
        .current_dir(app_dir)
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
