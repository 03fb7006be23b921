//! The files that an experiment names, such as traces.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use meshbed_input::document::Field;
use meshbed_input::{InputError, read_named_file};

use crate::{Result, limits};

/// A file that an experiment names, as it was read.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputFile {
    /// The path as the experiment gives it.
    pub path: String,
    /// The file's bytes, before any decoding.
    pub content: Vec<u8>,
}

/// Where the files come from.
#[derive(Debug, Clone)]
pub(crate) enum FileSource {
    /// The disk, with paths relative to this folder.
    Folder(PathBuf),
    /// Files by their paths exactly as the experiment writes them.
    Given(BTreeMap<String, Vec<u8>>),
    /// The experiment's own path in the bundle, and the bundle.
    Bundle(String, Arc<BTreeMap<String, Vec<u8>>>),
}

/// The key in a bundle of the file that the file `from` refers to as `path`.
///
/// `path` is joined to the folder of `from`, and `.` and `..` are resolved. For example,
/// `more/walk.toml` and `../t.csv` give `t.csv`.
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

/// Reads the files that an experiment names, and keeps them to be stored with the run.
pub(crate) struct Loader<'a> {
    files: &'a FileSource,
    pub loaded: Vec<InputFile>,
}

impl<'a> Loader<'a> {
    pub fn new(files: &'a FileSource) -> Self {
        Self { files, loaded: Vec::new() }
    }

    /// Reads the file that `field` names. Returns the name that errors should show, and the bytes.
    pub fn load(&mut self, field: &Field) -> Result<(String, &[u8])> {
        let path = field.text()?;
        let (display_name, content) = match self.files {
            FileSource::Folder(folder) => {
                let full = folder.join(&path);
                let cannot_read = |error: InputError| {
                    field
                        .error(
                            format!("names {}, which {}", error.file, error.message),
                            error.remedy,
                        )
                        .with_kind(error.kind)
                };
                (full.display().to_string(), read_named_file(&full).map_err(cannot_read)?)
            }
            FileSource::Given(given) => find_sent_file(given, path.clone(), field)?,
            FileSource::Bundle(own, bundle) => {
                find_sent_file(bundle, bundle_path(own, &path), field)?
            }
        };
        let position = self.loaded.iter().position(|file| file.path == path).unwrap_or_else(|| {
            self.loaded.push(InputFile { path, content });
            self.loaded.len() - 1
        });
        if self.loaded.iter().map(|file| file.content.len()).sum::<usize>() > limits::INPUT_BYTES {
            let problem = format!(
                "brings the total size of the files above {} MiB",
                limits::INPUT_BYTES >> 20
            );
            return Err(field.error(problem, "compress the traces with gzip"));
        }
        Ok((display_name, &self.loaded[position].content))
    }
}

fn find_sent_file(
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
