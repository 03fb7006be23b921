//! A database in a read-only folder can be read whole, and is never changed.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use nix::sys::signal::Signal;
use serde_json::Value;

use crate::workdir::{LINE, PROGRAM, Process, Workdir, stdout_of, wait_until};

/// A folder `archive` that holds copies of database files, and that nobody may write.
struct Archive(Workdir);

impl Archive {
    /// Copies `database`, and the files beside it whose names end in one of `suffixes`.
    fn of(database: &Path, suffixes: &[&str], file_mode: u32) -> Self {
        let workdir = Workdir::new(LINE);
        fs::create_dir(workdir.path("archive")).unwrap();
        for suffix in [""].iter().chain(suffixes) {
            let copy = workdir.path(&format!("archive/runs.db{suffix}"));
            fs::copy(format!("{}{suffix}", database.display()), &copy).unwrap();
            fs::set_permissions(copy, Permissions::from_mode(file_mode)).unwrap();
        }
        fs::set_permissions(workdir.path("archive"), Permissions::from_mode(0o555)).unwrap();
        Self(workdir)
    }

    /// In a new user namespace, not even root overrides the permissions of files.
    fn command(&self, line: &str) -> Command {
        let mut command = self.0.tool("unshare");
        command.args(["--user", PROGRAM]).args(line.split_whitespace());
        command.args(["--db", "archive/runs.db"]);
        command
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&stdout_of(&mut self.command(&format!("{line} --json")))).unwrap()
    }
}

impl Drop for Archive {
    /// The temporary folder could not be removed otherwise.
    fn drop(&mut self) {
        fs::set_permissions(self.0.path("archive"), Permissions::from_mode(0o755)).unwrap();
    }
}

#[test]
fn every_reading_command_works_and_a_new_run_is_rejected_with_the_reason() {
    let original = Workdir::new(LINE);
    original.write("c.toml", "experiment = \"x.toml\"\nseeds = 2\n");
    original.stdout("run x.toml");
    original.stdout("campaign c.toml");
    for file_mode in [0o444, 0o644] {
        let archive = Archive::of(&original.path("meshbed.db"), &[], file_mode);
        for line in ["runs", "show 1", "compare 1 2", "campaigns", "report 1"] {
            assert_eq!(archive.json(line), original.json(line), "{line}");
        }
        let export = "export 1 --format jsonl --out -";
        assert_eq!(stdout_of(&mut archive.command(export)), original.stdout(export));

        let mut server = Process::spawn(&mut archive.command("serve --listen 127.0.0.1:0"));
        assert_eq!(crate::api::get(&server.printed_url(), "/runs/1"), original.json("show 1"));

        let rejected = archive.command("run x.toml").output().unwrap();
        let error = String::from_utf8(rejected.stderr).unwrap();
        assert_eq!(rejected.status.code(), Some(2), "{error}");
        assert!(error.contains("archive/runs.db: this database can only be read"), "{error}");
    }
}

#[test]
fn a_database_of_an_earlier_release_is_read_without_being_migrated() {
    let released =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.2.0/meshbed.sqlite");
    let writable = Workdir::new("");
    fs::copy(&released, writable.path("meshbed.db")).unwrap();
    let archive = Archive::of(&released, &[], 0o644);
    assert_eq!(archive.json("runs"), writable.json("runs"));
    let is_unchanged =
        fs::read(archive.0.path("archive/runs.db")).unwrap() == fs::read(&released).unwrap();
    assert!(is_unchanged);

    // The migrated copy is temporary, so records that were imported into it would be lost.
    let import = format!("import {}", released.with_file_name("000001-b.spool").display());
    let error = String::from_utf8(archive.command(&import).output().unwrap().stderr).unwrap();
    assert!(error.contains("this database can only be read"), "{error}");
}

#[test]
fn the_write_ahead_log_of_a_killed_controller_is_read_and_its_run_is_interrupted() {
    let original = Workdir::new(LINE);
    let run = original.spawn("run x.toml --real-time --set duration=1h");
    let has_run = || original.query_column::<u64>("SELECT end_us FROM runs").pop() > Some(0);
    wait_until("the run has begun", has_run);
    run.stop_with(Signal::SIGKILL);
    let archives = [&["-wal"][..], &["-wal", "-shm"]]
        .map(|suffixes| Archive::of(&original.path("meshbed.db"), suffixes, 0o444));
    let summary = original.json("show 1");
    assert_eq!(summary["status"], "interrupted");
    for archive in archives {
        assert_eq!(archive.json("show 1"), summary);
    }
}
