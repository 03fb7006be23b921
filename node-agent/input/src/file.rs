//! Reading a file that a user has named.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{InputError, InputErrorKind, MAX_FILE_BYTES, did_you_mean};

/// How many entries of a folder are searched for a name that resembles a missing file's.
const MAX_FOLDER_ENTRIES: usize = 10_000;
/// Added to the expected size, so that the first read reaches the end without growing the buffer.
const EXTRA_READ_BYTES: usize = 8 << 10;

/// Opens a file. If it does not exist, the error suggests a similar name from the same folder.
pub fn open_named_file(path: &Path) -> Result<File, InputError> {
    File::open(path).map_err(|error| unreadable(path, &error))
}

/// Reads a file. Reading stops one byte past [`MAX_FILE_BYTES`], so that the decoder can reject a
/// larger file without all of it being in memory.
pub fn read_named_file(path: &Path) -> Result<Vec<u8>, InputError> {
    let file = open_named_file(path)?;
    let expected = file.metadata().map_or(0, |metadata| metadata.len());
    read_at_most(file, MAX_FILE_BYTES + 1, expected.try_into().unwrap_or(usize::MAX))
        .map_err(|error| unreadable(path, &error))
}

/// Reads up to `limit` bytes, and never allocates more. `expected` sizes the first allocation.
pub(crate) fn read_at_most(
    mut source: impl Read,
    limit: usize,
    expected: usize,
) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut chunk_bytes = expected.saturating_add(EXTRA_READ_BYTES).min(limit);
    while chunk_bytes > 0 {
        bytes.try_reserve_exact(chunk_bytes)?;
        if source.by_ref().take(chunk_bytes as u64).read_to_end(&mut bytes)? < chunk_bytes {
            break;
        }
        chunk_bytes = bytes.len().min(limit - bytes.len());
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
    .with_kind(InputErrorKind::Unreadable)
}

fn remedy_for(path: &Path) -> String {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries =
        std::fs::read_dir(folder).into_iter().flatten().flatten().take(MAX_FOLDER_ENTRIES);
    let names: Vec<String> =
        entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    let missing = path.file_name().unwrap_or_default().to_string_lossy();
    did_you_mean(&missing, names.iter().map(String::as_str))
        .filter(|_| !path.exists())
        .unwrap_or_else(|| {
            "check the path; within an experiment, paths are relative to its file".to_owned()
        })
}
