//! The parts of the `meshbed-agent` program that need no privileges.

#![allow(clippy::unwrap_used)]

use std::process::Command;

/// Runs the agent, and returns its exit code and its output.
fn agent(line: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_meshbed-agent"));
    let output = command.args(line.split_whitespace()).output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.code().unwrap(), printed)
}

#[test]
fn flags_are_required_unless_there_is_a_command() {
    for (line, code, hint) in [
        ("--controller unix:none", 2, "--interface <NAME>"),
        ("--controller unix:none --interface no-such-link", 1, "no interface `no-such-link`"),
        ("--interface no-such-link doctor", 2, "cannot be used with"),
        ("bridge --controller unix:none", 2, "no boards"),
        ("doctor --config no-such-file.toml", 2, "no-such-file.toml"),
        ("--help", 0, "Joins a meshbed controller"),
    ] {
        let (exit_code, printed) = agent(line);
        assert_eq!(exit_code, code, "{line}: {printed}");
        assert!(printed.contains(hint), "{line}: {printed}");
    }
}
