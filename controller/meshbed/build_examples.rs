//! Lists the files of `testbeds/` in `OUT_DIR/examples.rs`, for the program to embed.

use std::io::Result;
use std::path::{Path, PathBuf};

/// Only these and scripts are taken, as runs leave databases and secrets in the same folders.
const EXTENSIONS: [&str; 7] = ["toml", "ns2", "py", "sbatch", "service", "rules", "sysusers"];

pub fn list() -> Result<()> {
    let root = Path::new("../../testbeds").canonicalize()?;
    println!("cargo::rerun-if-changed={}", root.display());
    let mut paths = Vec::new();
    gather(&root, &mut paths)?;
    // Those at the top come first, as they are the ones to start with.
    paths.sort_by_key(|path| (path.parent().map(Path::to_owned), path.clone()));
    let entry = |path: &PathBuf| {
        format!("({:?}, include_str!({path:?})),\n", path.strip_prefix(&root).unwrap_or(path))
    };
    let entries: String = paths.iter().map(entry).collect();
    let out = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    std::fs::write(out.join("examples.rs"), format!("&[\n{entries}]"))
}

fn gather(folder: &Path, paths: &mut Vec<PathBuf>) -> Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
            continue;
        }
        if path.is_dir() {
            gather(&path, paths)?;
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
