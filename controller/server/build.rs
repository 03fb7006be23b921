//! Lists the files of `testbeds/` in `OUT_DIR/examples.rs`, for the library to embed.

use std::io::Result;
use std::path::{Path, PathBuf};

/// Only these and scripts are embedded, because runs leave databases and secrets in the same folders.
const EXTENSIONS: [&str; 7] = ["toml", "ns2", "py", "sbatch", "service", "rules", "sysusers"];

fn main() -> Result<()> {
    let root = Path::new("../../testbeds").canonicalize()?;
    watch(&root)?;
    let mut paths = Vec::new();
    collect(&root, &mut paths)?;
    // The files at the top come first, as they are the ones to start with.
    paths.sort_by_key(|path| (path.parent().map(Path::to_owned), path.clone()));
    let entry = |path: &PathBuf| {
        format!("({:?}, include_str!({path:?})),\n", path.strip_prefix(&root).unwrap_or(path))
    };
    let entries: String = paths.iter().map(entry).collect();
    let out = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    std::fs::write(out.join("examples.rs"), format!("&[\n{entries}]"))
}

/// Cargo watches a folder recursively. Once a crate below `root` has been built, watching `root`
/// would include that crate's `target/`, and every build would trigger the next.
fn watch(root: &Path) -> Result<()> {
    let mut watched = visible_entries(root)?;
    if watched.iter().any(|path| is_crate(path) && path.join("target").exists()) {
        watched.retain(|path| !is_crate(path));
    } else {
        watched = vec![root.to_owned()];
    }
    for path in watched {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    Ok(())
}

fn collect(folder: &Path, paths: &mut Vec<PathBuf>) -> Result<()> {
    // A crate's experiments need that crate's own program, so they are not examples for this one.
    for path in visible_entries(folder)?.into_iter().filter(|path| !is_crate(path)) {
        if path.is_dir() {
            collect(&path, paths)?;
            continue;
        }
        let is_wanted = match path.extension() {
            Some(extension) => EXTENSIONS.iter().any(|wanted| extension == *wanted),
            None => std::fs::read(&path)?.starts_with(b"#!"),
        };
        paths.extend(is_wanted.then_some(path));
    }
    Ok(())
}

fn is_crate(path: &Path) -> bool {
    path.join("Cargo.toml").exists()
}

fn visible_entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            paths.push(entry.path());
        }
    }
    Ok(paths)
}
