//! A campaign's file, and where the files that it names come from.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use meshbed_input::{InputError, decode_text, read_named_file};
use meshbed_scenario::{Source, bundle_path};

use crate::{Result, limits};

/// Files by their paths from the campaign's folder.
pub type Bundle = BTreeMap<String, Vec<u8>>;

/// A campaign that is ready to be checked.
#[derive(Debug, Clone)]
pub struct CampaignSource {
    /// What errors call it.
    pub(crate) file: String,
    /// Its path in a bundle.
    pub(crate) name: String,
    pub(crate) content: Vec<u8>,
    shelf: Shelf,
}

#[derive(Debug, Clone)]
enum Shelf {
    Folder(PathBuf),
    Given(Arc<Bundle>),
}

impl CampaignSource {
    /// Reads a campaign file. The experiments that it names are relative to it.
    pub fn open(path: &Path) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        Ok(Self::new(&path.display().to_string(), read_named_file(path)?, Shelf::Folder(folder)))
    }

    /// A campaign that can name only the given `files`, and nothing on this machine.
    pub fn from_bytes(file: &str, content: Vec<u8>, files: Bundle) -> Self {
        let files = files.into_iter().map(|(path, bytes)| (bundle_path("", &path), bytes));
        Self::new(file, content, Shelf::Given(Arc::new(files.collect())))
    }

    fn new(file: &str, content: Vec<u8>, shelf: Shelf) -> Self {
        let name = Path::new(file).file_name().unwrap_or("campaign.toml".as_ref());
        Self { file: file.to_owned(), name: name.to_string_lossy().into(), content, shelf }
    }

    /// Its file's name, without the folder.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its text, with the very same bytes if they are UTF-8, so that it stays the same campaign.
    pub fn text_to_send(&self) -> Result<String> {
        String::from_utf8(self.content.clone()).or_else(|_| self.text())
    }

    pub(crate) fn text(&self) -> Result<String> {
        decode_text(&self.file, &self.content)
    }

    /// The experiment that the campaign names as `path`, and its bytes.
    pub(crate) fn experiment(&self, path: &str) -> Result<(Source, Vec<u8>)> {
        match &self.shelf {
            Shelf::Folder(folder) => {
                let path = folder.join(path);
                Ok((Source::open(&path)?, read_named_file(&path)?))
            }
            Shelf::Given(files) => {
                let path = bundle_path("", path);
                Ok((Source::from_bundle(&path, files)?, files[&path].clone()))
            }
        }
    }
}

/// Adds a file to those that a campaign's runs will be made from.
pub(crate) fn keep(bundle: &mut Bundle, path: String, content: Vec<u8>) -> Result<()> {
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
