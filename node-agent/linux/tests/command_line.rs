//! The `meshbed-agent` program, as far as it goes without privileges.

#![allow(clippy::unwrap_used)]

use std::process::Command;

/// The exit code, and all that it prints.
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
        let (ended_with, printed) = agent(line);
        assert!(ended_with == code && printed.contains(hint), "{line}: {ended_with}, {printed}");
    }
}
