//! Scripts on a device, by the user's own `ssh`.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::process::{ChildStdin, Command, Output, Stdio};

/// ssh takes the first value of an option, so the user's own come before these.
const OPTIONS: [&str; 3] = ["BatchMode=yes", "ConnectTimeout=15", "ServerAliveInterval=15"];
/// What ssh exits with when the fault is its own.
const SSH_FAILED: i32 = 255;
const PRELUDE: &str = include_str!("scripts/prelude.sh");
const HELP: &str = "help: ";
/// The last lines of a program's complaints that are passed on.
const MAX_LINES: usize = 12;

/// Why one device or board was not done.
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

    /// From a program that has failed. Its last line can give a better remedy.
    pub(crate) fn of(output: &Output, remedy: &str) -> Self {
        let text = String::from_utf8_lossy(&output.stderr);
        let text = text.replace(|letter: char| letter.is_control() && letter != '\n', "");
        let mut lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        let own = lines.pop_if(|line| line.starts_with(HELP)).map(|line| &line[HELP.len()..]);
        let message = match &lines[lines.len().saturating_sub(MAX_LINES)..] {
            [] => output.status.to_string(),
            lines => lines.join("\n"),
        };
        Self::new(message, own.unwrap_or(remedy))
    }
}

/// How ssh is called.
#[derive(Debug, Clone)]
pub struct Ssh {
    arguments: Vec<OsString>,
}

impl Ssh {
    /// `arguments` go to ssh before all others, such as `-F` and a file.
    pub fn new(arguments: Vec<OsString>) -> Self {
        Self { arguments }
    }

    /// Runs `script` on `target`, and returns what it prints. Both process lists show the script
    /// and its `arguments`, so secrets go by `feed`, which writes its input.
    pub(crate) fn run(
        &self,
        target: &str,
        script: &str,
        arguments: &[&str],
        feed: impl FnOnce(ChildStdin) -> io::Result<()> + Send,
    ) -> Result<String, Failure> {
        let script = format!("{PRELUDE}{script}");
        let words = ["sh", "-c", &script, "sh"].into_iter().chain(arguments.iter().copied());
        let mut command = Command::new("ssh");
        command.args(&self.arguments).args(OPTIONS.iter().flat_map(|option| ["-o", option]));
        command.args(["-T", "--", target]).args(words.map(quoted));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let output = std::thread::scope(|scope| {
            let mut child = command.spawn()?;
            // If this fails, the script has ended early, and says why.
            child.stdin.take().map(|input| scope.spawn(|| feed(input)));
            child.wait_with_output()
        });
        let output = output.map_err(|error| match error.kind() {
            ErrorKind::NotFound => Failure::new("there is no ssh", "install OpenSSH's client"),
            _ => Failure::new(format!("cannot run ssh: {error}"), "try again"),
        })?;
        let login = format!(
            "make `ssh {target}` log in without a question: accept the host's key once, and use ssh-copy-id"
        );
        match output.status.code() {
            Some(0) => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
            Some(SSH_FAILED) => Err(Failure::of(&output, &login)),
            _ => Err(Failure::of(&output, "mend that on the device, and try again")),
        }
    }
}

/// The values of the lines `meshbed KEY VALUE`. A login script can print others.
pub(crate) fn told<'a>(output: &'a str, key: &'a str) -> impl Iterator<Item = &'a str> {
    let value =
        move |line: &'a str| line.split_once("meshbed ")?.1.strip_prefix(key)?.strip_prefix(' ');
    output.lines().filter_map(value)
}

/// ssh joins its arguments into one line for the login shell.
pub(crate) fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_./:".contains(letter);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
