//! An experiment, with the files that it names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use meshbed_input::{InputError, decode_text, read_named_file};

use crate::document::{Document, Field};
use crate::{Plan, Result, experiment, limits};

/// An experiment that is ready to be checked and planned.
#[derive(Debug, Clone)]
pub struct Source {
    file: String,
    text: String,
    overrides: Vec<String>,
    files: Files,
}

/// A file that an experiment names, as it was read.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputFile {
    /// The path as the experiment gives it.
    pub path: String,
    /// The bytes.
    pub content: Vec<u8>,
}

#[derive(Debug, Clone)]
enum Files {
    Folder(PathBuf),
    Given(BTreeMap<String, Vec<u8>>),
    /// The experiment's own path in the bundle, and the bundle.
    Bundle(String, Arc<BTreeMap<String, Vec<u8>>>),
}

/// What a bundle calls the file that `from` names as `path`: the two joined, without `.` and `..`.
pub fn bundle_path(from: &str, path: &str) -> String {
    let folder = from.rfind('/').filter(|_| !path.starts_with('/')).map_or("", |end| &from[..=end]);
    let joined = format!("{folder}{path}");
    let mut parts: Vec<&str> = Vec::new();
    for part in joined.split('/').filter(|part| !matches!(*part, "" | ".")) {
        if part == ".." && parts.last().is_some_and(|last| *last != "..") {
            parts.pop();
        } else {
            parts.push(part);
        }
    }
    format!("{}{}", if joined.starts_with('/') { "/" } else { "" }, parts.join("/"))
}

impl Source {
    /// Reads an experiment file. The files that it names are relative to it.
    pub fn open(path: &Path) -> Result<Self> {
        let file = path.display().to_string();
        let bytes = read_named_file(path)?;
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        Ok(Self {
            text: decode_text(&file, &bytes)?,
            file,
            overrides: Vec::new(),
            files: Files::Folder(folder),
        })
    }

    /// An experiment that can name only the given `files`, and nothing on this machine.
    pub fn from_text(file: &str, text: &str, files: BTreeMap<String, Vec<u8>>) -> Result<Self> {
        Ok(Self {
            file: file.to_owned(),
            text: decode_text(file, text.as_bytes())?,
            overrides: Vec::new(),
            files: Files::Given(files),
        })
    }

    /// The experiment at `path` among `files`, which are keyed by [`bundle_path`]. It can name only
    /// those, and nothing on this machine.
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
            files: Files::Bundle(path.to_owned(), Arc::clone(files)),
        })
    }

    /// Adds `KEY=VALUE` settings that replace the file's, in order.
    #[must_use]
    pub fn with_overrides(mut self, overrides: impl IntoIterator<Item = String>) -> Self {
        self.overrides.extend(overrides);
        self
    }

    /// What errors call the experiment.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The experiment's text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The settings that replace the text's.
    pub fn overrides(&self) -> &[String] {
        &self.overrides
    }

    /// Checks everything, and works out the movement and the link schedule.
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
        let mut document = Document::parse(&self.file, &self.text)?;
        self.overrides.iter().try_for_each(|setting| document.set(setting))?;
        let default_name = Path::new(&self.file).file_stem().unwrap_or_default().to_string_lossy();
        experiment::read(document, &default_name, Loader { files: &self.files, loaded: Vec::new() })
    }
}

/// Reads the files that an experiment names, and keeps them for the record.
pub(crate) struct Loader<'a> {
    files: &'a Files,
    pub loaded: Vec<InputFile>,
}

impl Loader<'_> {
    /// The name by which errors should call the file that `field` names, and its bytes.
    pub fn load(&mut self, field: &Field) -> Result<(String, &[u8])> {
        let path = field.text()?;
        let (shown, content) = match self.files {
            Files::Folder(folder) => {
                let full = folder.join(&path);
                let cannot_read = |error: InputError| {
                    field.error(
                        format!("names {}, which {}", error.file, error.message),
                        error.remedy,
                    )
                };
                (full.display().to_string(), read_named_file(&full).map_err(cannot_read)?)
            }
            Files::Given(given) => take(given, path.clone(), field)?,
            Files::Bundle(own, bundle) => take(bundle, bundle_path(own, &path), field)?,
        };
        let position = self.loaded.iter().position(|file| file.path == path).unwrap_or_else(|| {
            self.loaded.push(InputFile { path, content });
            self.loaded.len() - 1
        });
        if self.loaded.iter().map(|file| file.content.len()).sum::<usize>() > limits::INPUT_BYTES {
            let problem = format!("takes the files past {} MiB in all", limits::INPUT_BYTES >> 20);
            return Err(field.error(problem, "compress the traces with gzip"));
        }
        Ok((shown, &self.loaded[position].content))
    }
}

fn take(
    files: &BTreeMap<String, Vec<u8>>,
    path: String,
    field: &Field,
) -> Result<(String, Vec<u8>)> {
    let not_sent = || {
        field.error(
            format!("names `{path}`, which was not sent with the experiment"),
            "add it to the request's `files`",
        )
    };
    let content = files.get(&path).ok_or_else(not_sent)?.clone();
    Ok((path, content))
}
