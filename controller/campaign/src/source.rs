//! A campaign's file, and where the files that it refers to come from.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use meshbed_input::{InputError, decode_text, read_named_file};
use meshbed_scenario::{Source, bundle_path};

use crate::{Result, limits};

/// File contents, by path relative to the campaign's folder.
pub type Bundle = BTreeMap<String, Vec<u8>>;

/// A campaign that is ready to be checked.
#[derive(Debug, Clone)]
pub struct CampaignSource {
    /// The file's name in error messages.
    pub(crate) file: String,
    /// The file's path in a bundle.
    pub(crate) name: String,
    pub(crate) content: Vec<u8>,
    files: FileSource,
}

#[derive(Debug, Clone)]
enum FileSource {
    Folder(PathBuf),
    Bundle(Arc<Bundle>),
}

impl CampaignSource {
    /// Reads a campaign file. Experiment paths in it are relative to its folder.
    pub fn open(path: &Path) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        Ok(Self::new(
            &path.display().to_string(),
            read_named_file(path)?,
            FileSource::Folder(folder),
        ))
    }

    /// A campaign that can refer only to the given `files`, and to no file on this machine.
    pub fn from_bytes(file: &str, content: Vec<u8>, files: Bundle) -> Self {
        let files = files.into_iter().map(|(path, bytes)| (bundle_path("", &path), bytes));
        Self::new(file, content, FileSource::Bundle(Arc::new(files.collect())))
    }

    fn new(file: &str, content: Vec<u8>, files: FileSource) -> Self {
        let name = Path::new(file).file_name().unwrap_or("campaign.toml".as_ref());
        Self { file: file.to_owned(), name: name.to_string_lossy().into(), content, files }
    }

    /// The file's name, without the folder.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text to send to a controller. Valid UTF-8 is returned byte for byte, so that the campaign
    /// keeps its fingerprint.
    pub fn text_to_send(&self) -> Result<String> {
        String::from_utf8(self.content.clone()).or_else(|_| self.text())
    }

    pub(crate) fn text(&self) -> Result<String> {
        decode_text(&self.file, &self.content)
    }

    /// The experiment that the campaign refers to as `path`, and the experiment file's bytes.
    pub(crate) fn experiment(&self, path: &str) -> Result<(Source, Vec<u8>)> {
        match &self.files {
            FileSource::Folder(folder) => {
                let path = folder.join(path);
                Ok((Source::open(&path)?, read_named_file(&path)?))
            }
            FileSource::Bundle(files) => {
                let path = bundle_path("", path);
                Ok((Source::from_bundle(&path, files)?, files[&path].clone()))
            }
        }
    }
}

/// Adds an input file to a campaign's bundle.
pub(crate) fn add_to_bundle(bundle: &mut Bundle, path: String, content: Vec<u8>) -> Result<()> {
    match bundle.get(&path) {
        Some(kept) if *kept == content => return Ok(()),
        Some(_) => {
            let message = "changed while the campaign was being checked";
            return Err(InputError::new(&path, message, "start it again"));
        }
        None => {}
    }
    if bundle.values().map(Vec::len).sum::<usize>() + content.len() > limits::INPUT_BYTES {
        let message = format!(
            "takes the campaign's files past their limit of {} MiB in all",
            limits::INPUT_BYTES >> 20
        );
        return Err(InputError::new(&path, message, "compress the traces with gzip"));
    }
    bundle.insert(path, content);
    Ok(())
}
