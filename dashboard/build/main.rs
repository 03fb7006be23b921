//! Builds the app in `OUT_DIR` and lists its files there, in `assets.rs`, for the crate to embed.
//! If the app cannot be built, a page that says why takes its place.

mod embed;
mod files;
mod npm;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use npm::Failure;

/// Set to 1, it makes an app that cannot be built an error.
const REQUIRE: &str = "MESHBED_REQUIRE_DASHBOARD";

/// What the build reads, under `app/`.
const SOURCES: [&str; 8] = [
    ".npmrc",
    "index.html",
    "package-lock.json",
    "package.json",
    "public",
    "src",
    "tsconfig.json",
    "vite.config.ts",
];

fn main() -> io::Result<()> {
    let out = PathBuf::from(
        env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?,
    );
    println!("cargo::rerun-if-env-changed={REQUIRE}");
    // The crate's tests run this script against stand-ins for npm.
    println!("cargo::rustc-env=BUILD_SCRIPT={}", env::current_exe()?.display());

    let workshop = out.join("app");
    fs::create_dir_all(&workshop)?;
    for source in SOURCES {
        println!("cargo::rerun-if-changed=app/{source}");
        files::replace(&Path::new("app").join(source), &workshop.join(source))?;
    }

    let site = match npm::build(&workshop) {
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
        "cargo::{level}=it needs Node.js (20.19, or 22.12 and later) with npm and its registry; \
         once they are there, build with {REQUIRE}=1"
    );
    // A newly installed Node.js often shows as a new PATH.
    println!("cargo::rerun-if-env-changed=PATH");
}

/// Makes a site whose only page says what is missing.
fn write_notice(site: &Path, failure: &Failure) -> io::Result<PathBuf> {
    let reason = failure.reason.replace('&', "&amp;").replace('<', "&lt;");
    fs::create_dir_all(site)?;
    fs::write(site.join("index.html"), include_str!("notice.html").replace("{reason}", &reason))?;
    Ok(site.to_owned())
}
