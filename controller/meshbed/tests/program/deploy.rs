//! `meshbed fleet deploy`, `flash` and `bridge`.

mod over_ssh;

use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::boards::emulator::Emulator;
use crate::workdir::{Workdir, wait_until};

/// An ELF file's class and machine.
const AARCH64: (u8, u8) = (2, 183);
const RISCV: (u8, u8) = (1, 243);
const BOARD_FLEET: &str = include_str!("../../../../testbeds/fleets/esp32-desk.toml");
const PI_FLEET: &str = include_str!("../../../../testbeds/fleets/pi-bench.toml");

/// Writes only an ELF header, so the file cannot be run.
fn write_elf(workdir: &Workdir, name: &str, (class, machine): (u8, u8)) {
    let header = [&b"\x7FELF"[..], &[class, 1, 1], &[0; 9], &[2, 0, machine, 0]].concat();
    std::fs::write(workdir.path(name), header).unwrap();
}

fn write_script(path: &Path, script: &str) {
    std::fs::write(path, format!("#!/bin/sh\n{script}\n")).unwrap();
    std::fs::set_permissions(path, PermissionsExt::from_mode(0o755)).unwrap();
}

/// Runs `command`, and returns its exit code and the outcome for each device or board.
#[track_caller]
fn outcomes(command: &mut Command) -> (i32, Vec<Value>) {
    let output = command.arg("--json").output().unwrap();
    let outcomes = serde_json::from_slice(&output.stdout);
    (output.status.code().unwrap(), outcomes.unwrap_or_else(|_| panic!("{output:?}")))
}

fn workdir() -> Workdir {
    let workdir = Workdir::new("");
    workdir.write("desk.toml", BOARD_FLEET);
    workdir.write("pis.toml", PI_FLEET);
    write_elf(&workdir, "firmware", RISCV);
    write_elf(&workdir, "agent", AARCH64);
    workdir
}

/// A command with only the folder's own scripts on PATH, so that it cannot reach a real device.
fn without_system_path(workdir: &Workdir, line: &str) -> Command {
    let mut command = workdir.command(line);
    command.env("PATH", workdir.path(""));
    command
}

#[test]
fn flashing_calls_espflash_for_each_board_and_continues_after_a_failure() {
    let workdir = workdir();
    let flash = |flags| {
        outcomes(&mut without_system_path(
            &workdir,
            &format!("fleet flash desk.toml --image firmware {flags}"),
        ))
    };
    assert!(flash("").1[0]["remedy"].to_string().contains("cargo install espflash"));

    let espflash =
        "echo espflash \"$@\" >>calls; case $* in *ACM1*) echo 'Port busy' >&2; exit 1; esac";
    write_script(&workdir.path("espflash"), espflash);
    let (code, planned) = flash("--dry-run --only esp-3");
    assert_eq!(code, 0);
    assert_eq!(planned.len(), 1);
    assert!(!workdir.path("calls").exists());
    let (code, done) = flash("");
    let statuses: Vec<&Value> = done.iter().map(|outcome| &outcome["status"]).collect();
    assert_eq!(statuses, ["done", "failed", "done"]);
    assert_eq!(code, 1);
    assert_eq!(done[1]["error"].as_str(), Some("Port busy"));
    assert_eq!(workdir.read("calls").lines().last(), planned[0]["command"].as_str());
}

#[test]
fn a_dry_run_shows_each_devices_own_files_and_creates_no_secret() {
    let workdir = workdir();
    let header = "7f 45 4c 46 02 01 01 00 00 00 00 00 00 00 00 00 03 00 b7 00";
    write_script(&workdir.path("ssh"), &format!("echo Welcome; echo meshbed elf {header}"));
    let line =
        "fleet deploy pis.toml --agent firmware --agent agent --dry-run --only pi-2 --only pi-1";
    let text = crate::workdir::stdout_of(&mut without_system_path(&workdir, line));
    let (first, second) = text.split_once("pi-2: aarch64").unwrap();
    assert!(first.contains("meshbed-agent, from agent"), "{text}");
    assert!(first.contains("| shunt_ohms = 0.1"), "{text}");
    assert!(second.contains("| MESHBED_NAME=pi-2"), "{text}");
    assert!(!second.contains("shunt_ohms"), "{text}");
    assert!(!text.contains("pi-3"));
    assert!(!workdir.path("meshbed.secrets").exists());
}

#[test]
fn bad_input_is_rejected_before_anything_is_touched() {
    let workdir = workdir();
    for (line, message) in [
        ("deploy pis.toml --agent agent --only pi_2", "did you mean `pi-2`?"),
        ("deploy pis.toml --agent pis.toml", "is not an ELF file"),
        ("deploy pis.toml --agent nowhere", "cannot be read"),
        ("deploy desk.toml", "has no [[device]]"),
        ("flash pis.toml --image firmware", "has no [[board]]"),
        ("flash desk.toml --image agent", "is for aarch64, and not for an ESP32-C3"),
        ("bridge pis.toml", "has no board on this machine"),
    ] {
        let output = without_system_path(&workdir, &format!("fleet {line}")).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{output:?}");
    }
}

#[test]
fn the_bridge_joins_the_boards_of_this_machine_under_their_names() {
    let workdir = Workdir::new("");
    let _emulator = Emulator::new(vec![workdir.path("port")]);
    let mut server = workdir.spawn("serve --listen 127.0.0.1:0 --grpc 127.0.0.1:0");
    let announcement = BufReader::new(server.0.as_mut().unwrap().stdout.as_mut().unwrap()).lines();
    let addresses: Vec<String> =
        announcement.take(2).map(|line| line.unwrap().split_once(": ").unwrap().1.into()).collect();
    let board = format!("board = [{{ name = 'esp', port = {:?} }}]", workdir.path("port"));
    workdir.write("desk.toml", &format!("controller = '{}'\n{board}", addresses[1]));
    let _bridge = workdir.spawn("fleet bridge desk.toml");
    wait_until("the board has joined", || {
        crate::api::get(&addresses[0], "/agents")[0]["name"] == "esp"
    });
}
