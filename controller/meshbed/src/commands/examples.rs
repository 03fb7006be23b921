//! `meshbed examples`.

use std::fs::OpenOptions;
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use meshbed_api::Example;
use meshbed_orchestrator::BadRequest;
use meshbed_server::examples::{self, FILES};

use super::Output;

#[derive(clap::Args)]
pub(super) struct Examples {
    /// Write all examples to this folder, with the fleet files and scripts. No file is overwritten
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
}

impl Examples {
    pub fn execute(self) -> Result<()> {
        let Some(folder) = &self.out else {
            return self.output.print(&examples::list(), |examples| Ok(describe(examples)));
        };
        write_all(folder)?;
        let paths: Vec<&str> = FILES.iter().map(|(path, _)| *path).collect();
        self.output.print(&paths, |paths| {
            Ok(format!("{} files are in {}.", paths.len(), folder.display()))
        })
    }
}

fn describe(examples: &[Example]) -> String {
    let width = examples.iter().map(|example| example.path.len()).max().unwrap_or(0);
    let line = |example: &Example| {
        let kind = format!("{:?}", example.kind).to_lowercase();
        format!("{:width$}  {kind:10}  {}\n", example.path, example.description)
    };
    let lines: String = examples.iter().map(line).collect();
    format!("{lines}\nWrite them out with: meshbed examples --out FOLDER")
}

/// Writes nothing if any of the files already exists with different contents.
fn write_all(folder: &Path) -> Result<()> {
    let mut missing = Vec::new();
    for (name, text) in FILES {
        let path = folder.join(name);
        if path.symlink_metadata().is_err() {
            missing.push((path, text));
        } else if !path.is_file() || std::fs::read(&path).ok().as_deref() != Some(text.as_bytes()) {
            let problem = format!("{} is there already, and differs", path.display());
            bail!(BadRequest::new(problem, "move it away, or give --out another folder"));
        }
    }
    for (path, text) in missing {
        write(&path, text).map_err(|error| {
            let problem = format!("cannot write {}: {error}", path.display());
            BadRequest::new(problem, "give --out a folder that is writable")
        })?;
    }
    Ok(())
}

fn write(path: &Path, text: &str) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    let mode = if text.starts_with("#!") { 0o777 } else { 0o666 };
    OpenOptions::new()
        .write(true)
        .create_new(true)
        .mode(mode)
        .open(path)?
        .write_all(text.as_bytes())
}
