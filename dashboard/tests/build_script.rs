//! Runs the build script with a fake npm.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io};

const WORKING_NPM: &str = r#"#!/bin/sh
echo "$1" >> ../calls
/bin/mkdir -p node_modules dist
echo app > dist/index.html
"#;
const FAILING_NPM: &str = "#!/bin/sh\necho 'no route to the registry' >&2\nexit 1\n";

/// Serializes the tests: a script cannot be executed while a process forked by another test still
/// has the script open for writing.
static LOCK: Mutex<()> = Mutex::new(());

/// A temporary folder that serves as both `OUT_DIR` and the whole `PATH`.
struct BuildEnvironment {
    folder: PathBuf,
    _guard: MutexGuard<'static, ()>,
}

impl BuildEnvironment {
    fn new(name: &str, npm: Option<&str>) -> io::Result<Self> {
        let guard = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("dashboard").join(name);
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&folder)?;
        if let Some(script) = npm {
            fs::write(folder.join("npm"), script)?;
            fs::set_permissions(folder.join("npm"), fs::Permissions::from_mode(0o755))?;
        }
        Ok(Self { folder, _guard: guard })
    }

    /// Runs the build script, and returns the instructions that it prints for cargo.
    fn build(&self, require: &str) -> io::Result<String> {
        let output = Command::new(env!("BUILD_SCRIPT"))
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .env("OUT_DIR", &self.folder)
            .env("PATH", &self.folder)
            .env("MESHBED_REQUIRE_DASHBOARD", require)
            .output()?;
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).map_err(io::Error::other)
    }

    fn read(&self, path: &str) -> io::Result<String> {
        fs::read_to_string(self.folder.join(path))
    }
}

#[test]
fn without_npm_the_build_warns_and_embeds_a_notice() -> io::Result<()> {
    let environment = BuildEnvironment::new("missing", None)?;
    let output = environment.build("")?;
    assert!(output.contains("cargo::warning=the dashboard was not built: npm was not found"));
    assert!(!output.contains("cargo::error"));
    assert!(environment.read("assets.rs")?.contains("notice/index.html"));
    assert!(environment.read("notice/index.html")?.contains("npm was not found"));
    Ok(())
}

#[test]
fn when_npm_fails_the_warning_includes_its_output() -> io::Result<()> {
    let environment = BuildEnvironment::new("failing", Some(FAILING_NPM))?;
    assert!(environment.build("0")?.contains("cargo::warning=  no route to the registry"));
    assert!(environment.read("notice/index.html")?.contains("`npm ci"));
    Ok(())
}

#[test]
fn a_required_dashboard_that_cannot_be_built_is_an_error() -> io::Result<()> {
    for (name, npm) in [("required-missing", None), ("required-failing", Some(FAILING_NPM))] {
        assert!(BuildEnvironment::new(name, npm)?.build("1")?.contains("cargo::error="));
    }
    Ok(())
}

#[test]
fn packages_are_reinstalled_only_when_the_lock_file_changes() -> io::Result<()> {
    let environment = BuildEnvironment::new("working", Some(WORKING_NPM))?;
    environment.build("1")?;
    assert!(!environment.build("1")?.contains("cargo::error"));
    assert_eq!(environment.read("calls")?, "ci\nrun\nrun\n");
    assert!(environment.read("assets.rs")?.contains("dist/index.html"));

    fs::write(environment.folder.join("app/node_modules/.installed-lock.json"), "{}")?;
    environment.build("1")?;
    assert_eq!(environment.read("calls")?, "ci\nrun\nrun\nci\nrun\n");
    Ok(())
}
