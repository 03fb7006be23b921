//! Runs scripts on a device through the user's own `ssh`.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::process::{ChildStdin, Command, Output, Stdio};

/// Defaults for ssh. It keeps the first value of an option, so the user's arguments go before these.
const OPTIONS: [&str; 3] = ["BatchMode=yes", "ConnectTimeout=15", "ServerAliveInterval=15"];
/// The exit code of ssh when the connection or the login fails, rather than the remote command.
const SSH_FAILED: i32 = 255;
const PRELUDE: &str = include_str!("scripts/prelude.sh");
const HELP_PREFIX: &str = "help: ";
/// How many of the last lines of a program's standard error are reported.
const MAX_LINES: usize = 12;

/// Why deploying to one device, or flashing one board, failed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// What happened. It can have several lines.
    pub message: String,
    /// What to do.
    pub remedy: String,
}

impl Failure {
    pub(crate) fn new(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { message: message.into(), remedy: remedy.into() }
    }

    /// Describes a failed program by its standard error. A last line that starts with `help: `
    /// replaces `remedy`.
    pub(crate) fn from_output(output: &Output, remedy: &str) -> Self {
        let text = String::from_utf8_lossy(&output.stderr);
        let text = text.replace(|character: char| character.is_control() && character != '\n', "");
        let mut lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        let printed_remedy = lines
            .pop_if(|line| line.starts_with(HELP_PREFIX))
            .map(|line| &line[HELP_PREFIX.len()..]);
        let message = match &lines[lines.len().saturating_sub(MAX_LINES)..] {
            [] => output.status.to_string(),
            lines => lines.join("\n"),
        };
        Self::new(message, printed_remedy.unwrap_or(remedy))
    }
}

/// The `ssh` command, with the user's extra arguments.
#[derive(Debug, Clone)]
pub struct Ssh {
    arguments: Vec<OsString>,
}

impl Ssh {
    /// `arguments`, such as `-F FILE`, are passed to ssh before all others.
    pub fn new(arguments: Vec<OsString>) -> Self {
        Self { arguments }
    }

    /// Runs `script` on `target`, and returns its standard output.
    ///
    /// The script and its `arguments` are visible in the process lists of both machines, so secrets
    /// must go through `write_input`, which writes the script's standard input.
    pub(crate) fn run(
        &self,
        target: &str,
        script: &str,
        arguments: &[&str],
        write_input: impl FnOnce(ChildStdin) -> io::Result<()> + Send,
    ) -> Result<String, Failure> {
        let script = format!("{PRELUDE}{script}");
        let words = ["sh", "-c", &script, "sh"].into_iter().chain(arguments.iter().copied());
        let mut command = Command::new("ssh");
        command.args(&self.arguments).args(OPTIONS.iter().flat_map(|option| ["-o", option]));
        command.args(["-T", "--", target]).args(words.map(shell_quote));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let output = std::thread::scope(|scope| {
            let mut child = command.spawn()?;
            // A write error is ignored: it means that the script exited early, and the script
            // prints its own reason.
            child.stdin.take().map(|input| scope.spawn(|| write_input(input)));
            child.wait_with_output()
        });
        let output = output.map_err(|error| match error.kind() {
            ErrorKind::NotFound => {
                Failure::new("there is no ssh on PATH", "install the OpenSSH client")
            }
            _ => Failure::new(format!("cannot run ssh: {error}"), "try again"),
        })?;
        let login = format!(
            "make `ssh {target}` log in without a prompt: accept the host's key once, and use ssh-copy-id"
        );
        match output.status.code() {
            Some(0) => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
            Some(SSH_FAILED) => Err(Failure::from_output(&output, &login)),
            _ => Err(Failure::from_output(&output, "fix that on the device, and try again")),
        }
    }
}

/// The values of the lines `meshbed KEY VALUE` in `output`. Other lines are ignored, because a
/// login script can print anything.
pub(crate) fn reported_values<'a>(output: &'a str, key: &'a str) -> impl Iterator<Item = &'a str> {
    let value =
        move |line: &'a str| line.split_once("meshbed ")?.1.strip_prefix(key)?.strip_prefix(' ');
    output.lines().filter_map(value)
}

/// Quotes `word` for the remote login shell, to which ssh passes its arguments as one line.
pub(crate) fn shell_quote(word: &str) -> String {
    let is_plain =
        |character: char| character.is_ascii_alphanumeric() || "-_./:".contains(character);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
