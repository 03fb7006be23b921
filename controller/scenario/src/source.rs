//! An experiment's text, its overrides, and where the files that it names come from.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use meshbed_input::document::Table;
use meshbed_input::{InputError, decode_text, read_named_file};

use crate::files::{FileSource, Loader};
use crate::overrides::apply_overrides;
use crate::plan::Plan;
use crate::{Result, editable, experiment, limits, resolved};

/// An experiment that is ready to be checked and planned.
#[derive(Debug, Clone)]
pub struct Source {
    file: String,
    text: String,
    overrides: Vec<String>,
    files: FileSource,
}

impl Source {
    /// Reads an experiment file. The paths in it are relative to the file's folder.
    pub fn open(path: &Path) -> Result<Self> {
        let file = path.display().to_string();
        let bytes = read_named_file(path)?;
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        Ok(Self {
            text: decode_text(&file, &bytes)?,
            file,
            overrides: Vec::new(),
            files: FileSource::Folder(folder),
        })
    }

    /// An experiment that can name only the given `files`, and so cannot read this machine's disk.
    pub fn from_text(file: &str, text: &str, files: BTreeMap<String, Vec<u8>>) -> Result<Self> {
        Ok(Self {
            file: file.to_owned(),
            text: decode_text(file, text.as_bytes())?,
            overrides: Vec::new(),
            files: FileSource::Given(files),
        })
    }

    /// The experiment at `path` in the bundle `files`, whose keys come from
    /// [`bundle_path`](crate::bundle_path). It can name only files of the bundle, and so cannot read
    /// this machine's disk.
    pub fn from_bundle(path: &str, files: &Arc<BTreeMap<String, Vec<u8>>>) -> Result<Self> {
        let not_sent = || {
            InputError::new(
                path,
                "was not sent with the campaign",
                "add it to the request's `files`",
            )
        };
        Ok(Self {
            file: path.to_owned(),
            text: decode_text(path, files.get(path).ok_or_else(not_sent)?)?,
            overrides: Vec::new(),
            files: FileSource::Bundle(path.to_owned(), Arc::clone(files)),
        })
    }

    /// Adds `KEY=VALUE` overrides, as `--set` does. They replace the file's values, in order.
    #[must_use]
    pub fn with_overrides(mut self, overrides: impl IntoIterator<Item = String>) -> Self {
        self.overrides.extend(overrides);
        self
    }

    /// The file name that errors show.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The experiment's text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The `KEY=VALUE` overrides, in order.
    pub fn overrides(&self) -> &[String] {
        &self.overrides
    }

    /// Checks the whole experiment, and computes the movement and the link schedule.
    pub fn plan(&self) -> Result<Plan> {
        if self.text.len() > limits::EXPERIMENT_BYTES {
            let message = format!(
                "an experiment file can have at most {} MiB",
                limits::EXPERIMENT_BYTES >> 20
            );
            return Err(InputError::new(&self.file, message, "put the movement in a trace file"));
        }
        if self.overrides.len() > limits::SETTINGS {
            let message = format!("a run can have at most {} settings", limits::SETTINGS);
            return Err(InputError::new("--set", message, "write them into the experiment file"));
        }
        let mut root = Table::parse(&self.file, &self.text)?;
        apply_overrides(&mut root, &self.overrides)?;
        let default_name = Path::new(&self.file).file_stem().unwrap_or_default().to_string_lossy();
        let mut plan = experiment::read(&mut root, &default_name, Loader::new(&self.files))?;
        let source = if self.overrides.is_empty() {
            Some(self.text.clone())
        } else {
            editable::write(&self.text, &root)
        };
        experiment::remove_cleared_entries(&mut root);
        plan.resolved = resolved::write(&root);
        plan.source = source.unwrap_or_else(|| plan.resolved.clone());
        Ok(plan)
    }
}
