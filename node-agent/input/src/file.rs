//! Reading a file that a user has named.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{InputError, MAX_FILE_BYTES, suggest};

/// Entries of a folder that are searched for a near miss.
const MAX_NEIGHBORS: usize = 10_000;
const FIRST_READ_BYTES: usize = 8 << 10;

/// The file, ready to be read.
pub fn open_named_file(path: &Path) -> Result<File, InputError> {
    File::open(path).map_err(|error| unreadable(path, &error))
}

/// The file's bytes. It stops one byte past [`MAX_FILE_BYTES`], for the decoder to refuse.
pub fn read_named_file(path: &Path) -> Result<Vec<u8>, InputError> {
    let file = open_named_file(path)?;
    let expected = file.metadata().map_or(0, |metadata| metadata.len());
    read_at_most(file, MAX_FILE_BYTES + 1, expected.try_into().unwrap_or(usize::MAX))
        .map_err(|error| unreadable(path, &error))
}

/// Up to `limit` bytes, in no more memory than that. `expected` saves growing the buffer.
pub(crate) fn read_at_most(
    mut source: impl Read,
    limit: usize,
    expected: usize,
) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut room = expected.saturating_add(FIRST_READ_BYTES).min(limit);
    while room > 0 {
        bytes.try_reserve_exact(room)?;
        if source.by_ref().take(room as u64).read_to_end(&mut bytes)? < room {
            break;
        }
        room = bytes.len().min(limit - bytes.len());
    }
    bytes.shrink_to_fit();
    Ok(bytes)
}

fn unreadable(path: &Path, error: &std::io::Error) -> InputError {
    InputError::new(
        &path.display().to_string(),
        format!("cannot be read: {error}"),
        remedy_for(path),
    )
}

fn remedy_for(path: &Path) -> String {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten().take(MAX_NEIGHBORS);
    let neighbors: Vec<String> =
        entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    let suggestion = suggest(
        &path.file_name().unwrap_or_default().to_string_lossy(),
        neighbors.iter().map(String::as_str),
    );
    if !path.exists() && suggestion.starts_with("did you mean") {
        suggestion
    } else {
        "check the path; within an experiment, paths are relative to its file".to_owned()
    }
}
