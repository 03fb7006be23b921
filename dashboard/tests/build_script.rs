//! The build script, run against stand-ins for npm.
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

/// A script cannot be run while a process forked by another test still has it open for writing.
static TURN: Mutex<()> = Mutex::new(());

/// A folder that is both `OUT_DIR` and all of `PATH`.
struct Machine {
    folder: PathBuf,
    _turn: MutexGuard<'static, ()>,
}

impl Machine {
    fn new(name: &str, npm: Option<&str>) -> io::Result<Self> {
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("dashboard").join(name);
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&folder)?;
        if let Some(script) = npm {
            fs::write(folder.join("npm"), script)?;
            fs::set_permissions(folder.join("npm"), fs::Permissions::from_mode(0o755))?;
        }
        Ok(Self { folder, _turn: turn })
    }

    /// What the script tells cargo.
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
fn without_npm_it_warns_and_embeds_a_page_that_says_so() -> io::Result<()> {
    let machine = Machine::new("missing", None)?;
    let told = machine.build("")?;
    assert!(told.contains("cargo::warning=the dashboard was not built: npm was not found"));
    assert!(!told.contains("cargo::error"));
    assert!(machine.read("assets.rs")?.contains("notice/index.html"));
    assert!(machine.read("notice/index.html")?.contains("npm was not found"));
    Ok(())
}

#[test]
fn when_npm_fails_its_words_are_in_the_warning() -> io::Result<()> {
    let machine = Machine::new("failing", Some(FAILING_NPM))?;
    assert!(machine.build("0")?.contains("cargo::warning=  no route to the registry"));
    assert!(machine.read("notice/index.html")?.contains("`npm ci"));
    Ok(())
}

#[test]
fn a_required_dashboard_that_cannot_be_built_is_an_error() -> io::Result<()> {
    for (name, npm) in [("required-missing", None), ("required-failing", Some(FAILING_NPM))] {
        assert!(Machine::new(name, npm)?.build("1")?.contains("cargo::error="));
    }
    Ok(())
}

#[test]
fn packages_are_installed_again_only_for_another_lock_file() -> io::Result<()> {
    let machine = Machine::new("working", Some(WORKING_NPM))?;
    machine.build("1")?;
    assert!(!machine.build("1")?.contains("cargo::error"));
    assert_eq!(machine.read("calls")?, "ci\nrun\nrun\n");
    assert!(machine.read("assets.rs")?.contains("dist/index.html"));

    fs::write(machine.folder.join("app/node_modules/.installed-lock.json"), "{}")?;
    machine.build("1")?;
    assert_eq!(machine.read("calls")?, "ci\nrun\nrun\nci\nrun\n");
    Ok(())
}
