//! Builds the app in `OUT_DIR`, and writes `assets.rs` there, which embeds the built files.
//! If the app cannot be built, a page that explains why is embedded instead.

mod embed;
mod files;
mod npm;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use npm::Failure;

/// If this variable is 1, a failure to build the app is an error rather than a warning.
const REQUIRE: &str = "MESHBED_REQUIRE_DASHBOARD";

/// The inputs of the build, under `app/`.
const SOURCES: [&str; 8] = [
    ".npmrc",
    "bundle.js",
    "index.html",
    "package-lock.json",
    "package.json",
    "public",
    "src",
    "tsconfig.json",
];

fn main() -> io::Result<()> {
    let out = PathBuf::from(
        env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?,
    );
    println!("cargo::rerun-if-env-changed={REQUIRE}");
    // The crate's tests need this script's path, to run it with a fake npm.
    println!("cargo::rustc-env=BUILD_SCRIPT={}", env::current_exe()?.display());

    // The app is built from a copy, because a build script must not write to the source tree.
    let app_dir = out.join("app");
    fs::create_dir_all(&app_dir)?;
    for source in SOURCES {
        println!("cargo::rerun-if-changed=app/{source}");
        files::replace(&Path::new("app").join(source), &app_dir.join(source))?;
    }

    let site = match npm::build(&app_dir) {
        Ok(site) => site,
        Err(failure) => {
            report(&failure);
            write_notice(&out.join("notice"), &failure)?
        }
    };
    fs::write(out.join("assets.rs"), embed::table(&site)?)
}

fn report(failure: &Failure) {
    let required = env::var_os(REQUIRE).is_some_and(|value| value == "1");
    let level = if required { "error" } else { "warning" };
    println!("cargo::{level}=the dashboard was not built: {}", failure.reason);
    for line in failure.output.lines().filter(|line| !line.trim().is_empty()) {
        println!("cargo::{level}=  {line}");
    }
    println!(
        "cargo::{level}=the dashboard needs Node.js (20.19, or 22.12 and later), npm and access to \
         npm's registry; once they are available, build with {REQUIRE}=1"
    );
    // Installing Node.js often changes PATH, so try again when it changes.
    println!("cargo::rerun-if-env-changed=PATH");
}

/// Writes a site whose only page explains what is missing.
fn write_notice(site: &Path, failure: &Failure) -> io::Result<PathBuf> {
    let reason = failure.reason.replace('&', "&amp;").replace('<', "&lt;");
    fs::create_dir_all(site)?;
    fs::write(site.join("index.html"), include_str!("notice.html").replace("{reason}", &reason))?;
    Ok(site.to_owned())
}
