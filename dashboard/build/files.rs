//! Lists and copies folders.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// Every file at or under `path`, sorted.
pub fn list(path: &Path) -> io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(path)? {
        files.extend(list(&entry?.path())?);
    }
    files.sort();
    Ok(files)
}

/// Makes `target` a copy of the file or folder `source`, removing any earlier copy first.
pub fn replace(source: &Path, target: &Path) -> io::Result<()> {
    if !source.is_dir() {
        // `fs::copy` would keep a read-only source's permissions, and the next build could not
        // overwrite the copy.
        return fs::write(target, fs::read(source)?);
    }
    if target.exists() {
        fs::remove_dir_all(target)?;
    }
    fs::create_dir(target)?;
    for entry in fs::read_dir(source)? {
        let entry = entry?;
        replace(&entry.path(), &target.join(entry.file_name()))?;
    }
    Ok(())
}
