//! Writing a file that a flag names.

use std::fs::{File, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use anyhow::{Result, bail};
use meshbed_orchestrator::BadRequest;

/// Where a command's result goes.
#[derive(Clone, Copy)]
pub(super) struct Destination<'a> {
    /// `-` is standard output.
    pub path: &'a Path,
    /// The flag that named the path, for error messages.
    pub flag: &'a str,
}

impl Destination<'_> {
    /// Rejects a path that cannot be written or is one of the `inputs`. Call it before doing any work.
    pub fn check(self, inputs: &[&Path]) -> Result<()> {
        let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        if inputs.iter().any(|input| real(input) == real(self.path)) {
            let message = format!("{} is an input of this command", self.path.display());
            bail!(BadRequest::new(message, format!("give {} another path", self.flag)));
        }
        if self.path.is_dir() {
            bail!(self.unwritable(&std::io::ErrorKind::IsADirectory.into()));
        }
        if self.path != Path::new("-") && !self.is_special() {
            self.temporary_file(self.path)?;
        }
        Ok(())
    }

    /// An existing file is replaced only once the new file has been written completely.
    pub fn write(self, content: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        if self.path == Path::new("-") {
            return content(&mut std::io::stdout().lock());
        }
        if self.is_special() {
            return content(&mut File::create(self.path).map_err(|error| self.unwritable(&error))?);
        }
        let path = self.path.canonicalize().unwrap_or_else(|_| self.path.to_owned());
        let mut temporary_file = self.temporary_file(&path)?;
        content(&mut temporary_file)?;
        temporary_file.persist(&path).map_err(|error| self.unwritable(&error.error))?;
        Ok(())
    }

    /// Creates the path as a folder, unless that exists.
    pub fn make_folder(self) -> Result<()> {
        Ok(std::fs::create_dir_all(self.path).map_err(|error| self.unwritable(&error))?)
    }

    /// A pipe or a device cannot be replaced, only written to.
    fn is_special(self) -> bool {
        self.path.exists() && !self.path.is_file()
    }

    fn temporary_file(self, path: &Path) -> Result<tempfile::NamedTempFile, BadRequest> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut builder = tempfile::Builder::new();
        builder.permissions(Permissions::from_mode(0o666));
        let temporary_file = builder.tempfile_in(folder.unwrap_or(Path::new(".")));
        temporary_file.map_err(|error| self.unwritable(&error.kind().into()))
    }

    fn unwritable(self, error: &std::io::Error) -> BadRequest {
        BadRequest::new(
            format!("cannot write {}: {error}", self.path.display()),
            format!("give {} a path in a folder that exists and is writable", self.flag),
        )
    }
}
