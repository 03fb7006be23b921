//! Finds the source files of a package and of its path dependencies, and hashes them.

use std::collections::BTreeSet;
use std::io::{Error, Result};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use toml::de::{DeTable, DeValue};

/// Folders of a package that are not compiled into its library.
const IGNORED_FOLDERS: [&str; 5] = ["benches", "examples", "fuzz", "target", "tests"];
/// Other files are ignored, because editors and runs leave files beside the code.
const SOURCE_EXTENSIONS: [&str; 5] = ["lock", "proto", "rs", "sql", "toml"];
const DEPENDENCY_TABLES: [&str; 2] = ["dependencies", "build-dependencies"];

/// Everything in a workspace that one package is built from.
pub struct Sources {
    /// The workspace's root folder.
    pub workspace: PathBuf,
    /// Files and folders, relative to `workspace` so that the hash is the same in every checkout.
    pub paths: BTreeSet<PathBuf>,
}

impl Sources {
    /// Follows the manifests' path dependencies, starting from the package in the folder `package`.
    pub fn of_package(package: &Path) -> Result<Self> {
        let package = package.canonicalize()?;
        let workspace = find_workspace(&package)?;
        // The lock file pins third-party code. A checkout need not have one.
        let lock_file = Some(PathBuf::from("Cargo.lock"));
        let mut paths: BTreeSet<_> =
            lock_file.into_iter().filter(|path| workspace.join(path).exists()).collect();
        let mut visited = BTreeSet::new();
        let mut pending = vec![package];
        while let Some(package) = pending.pop() {
            if !visited.insert(package.clone()) {
                continue;
            }
            pending.extend(path_dependencies(&package, &workspace)?);
            let relative = package.strip_prefix(&workspace).unwrap_or(&package);
            for name in visible_entries(&package)? {
                let is_ignored = IGNORED_FOLDERS.iter().any(|folder| name == Path::new(folder));
                if !is_ignored && (package.join(&name).is_dir() || is_source(&name)) {
                    paths.insert(relative.join(name));
                }
            }
        }
        Ok(Self { workspace, paths })
    }

    /// 16 hexadecimal digits that depend on the files' relative paths and contents.
    pub fn hash(&self) -> Result<String> {
        let mut hash = Sha256::new();
        for path in &self.paths {
            self.add(path, &mut hash)?;
        }
        Ok(hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect())
    }

    fn add(&self, relative: &Path, hash: &mut Sha256) -> Result<()> {
        let path = self.workspace.join(relative);
        if path.is_dir() {
            for name in visible_entries(&path)? {
                self.add(&relative.join(name), hash)?;
            }
        } else if is_source(&path) {
            hash.update(Sha256::digest(relative.as_os_str().as_encoded_bytes()));
            // git may check files out with either line ending.
            hash.update(Sha256::digest(read(&path)?.replace("\r\n", "\n")));
        }
        Ok(())
    }
}

fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|own| SOURCE_EXTENSIONS.iter().any(|extension| own == *extension))
}

/// The sorted names in `folder` that do not start with a dot.
fn visible_entries(folder: &Path) -> Result<BTreeSet<PathBuf>> {
    let mut names = BTreeSet::new();
    for entry in std::fs::read_dir(folder)? {
        let name = entry?.file_name();
        if !name.as_encoded_bytes().starts_with(b".") {
            names.insert(name.into());
        }
    }
    Ok(names)
}

/// The nearest folder at or above `package` whose manifest has a `[workspace]` table.
fn find_workspace(package: &Path) -> Result<PathBuf> {
    for folder in package.ancestors().filter(|folder| folder.join("Cargo.toml").exists()) {
        if lookup(&parse(&read(&folder.join("Cargo.toml"))?)?, &["workspace"]).is_some() {
            return Ok(folder.to_owned());
        }
    }
    Err(Error::other(format!("{} is in no workspace", package.display())))
}

/// The folders of the packages that `package` depends on by path, for any target.
fn path_dependencies(package: &Path, workspace: &Path) -> Result<Vec<PathBuf>> {
    let manifest_text = read(&package.join("Cargo.toml"))?;
    let workspace_text = read(&workspace.join("Cargo.toml"))?;
    let manifest = parse(&manifest_text)?;
    let workspace_manifest = parse(&workspace_text)?;

    let targets = entries(lookup(&manifest, &["target"])).into_iter().map(|(_, target)| target);
    let sections = targets.chain([&manifest]);
    let tables = sections.flat_map(|section| DEPENDENCY_TABLES.map(|key| lookup(section, &[key])));
    let mut folders = Vec::new();
    for (name, dependency) in tables.flat_map(entries) {
        let (base, path) = match lookup(dependency, &["workspace"]) {
            Some(_) => {
                let keys = ["workspace", "dependencies", name, "path"];
                (workspace, lookup(&workspace_manifest, &keys))
            }
            None => (package, lookup(dependency, &["path"])),
        };
        if let Some(path) = path.and_then(DeValue::as_str) {
            folders.push(base.join(path).canonicalize()?);
        }
    }
    Ok(folders)
}

fn read(path: &Path) -> Result<String> {
    std::fs::read_to_string(path)
        .map_err(|error| Error::new(error.kind(), format!("{}: {error}", path.display())))
}

fn parse(text: &str) -> Result<DeValue<'_>> {
    Ok(DeValue::Table(DeTable::parse(text).map_err(Error::other)?.into_inner()))
}

fn lookup<'a, 'text>(value: &'a DeValue<'text>, keys: &[&str]) -> Option<&'a DeValue<'text>> {
    keys.iter().try_fold(value, |value, key| Some(value.as_table()?.get(*key)?.get_ref()))
}

fn entries<'a, 'text>(table: Option<&'a DeValue<'text>>) -> Vec<(&'a str, &'a DeValue<'text>)> {
    let pairs = table.and_then(DeValue::as_table).into_iter().flatten();
    pairs.map(|(key, value)| (key.get_ref().as_ref(), value.get_ref())).collect()
}
