//! A temporary working folder, and the processes that a test starts there.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use rusqlite::types::FromSql;
use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_meshbed");

/// Five nodes in a line, with timers short enough for runs in real time.
pub const LINE: &str = r#"name = "line"
duration = "8s"
nodes.count = 5
protocol = { name = "olsr", hello_interval = "200ms", hello_validity = "1500ms", tc_interval = "400ms", tc_validity = "3s" }
mobility = { model = "line", spacing = 200 }
traffic = [{ from = 0, to = 4, rate = 20, size = 100, start = "4s", stop = "7s" }]
"#;

/// The full path of a file in the reference folder, which holds public traces and ns-3's results.
pub fn reference(path: &str) -> String {
    format!(
        "{}/{path}",
        std::env::var("MESHBED_REFERENCE")
            .expect("MESHBED_REFERENCE must name the reference folder")
    )
}

/// Polls `condition` until it holds. The timeout allows for a busy machine, and is no speed target.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !condition() {
        assert!(Instant::now() < deadline, "timed out waiting until {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

#[track_caller]
pub fn stdout_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

pub fn is_alive(process_id: u32) -> bool {
    std::fs::read_to_string(format!("/proc/{process_id}/stat"))
        .is_ok_and(|status| !status.contains(") Z "))
}

pub fn signal(process_id: u32, signal: Signal) {
    kill(Pid::from_raw(process_id as i32), signal).unwrap();
}

/// A process that is killed when the test ends.
pub struct Process(pub Option<Child>);

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        Self(Some(
            command
                .stdin(Stdio::null())
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap(),
        ))
    }

    pub fn id(&self) -> u32 {
        self.0.as_ref().unwrap().id()
    }

    /// The URL at the end of the first line that the process prints.
    pub fn printed_url(&mut self) -> String {
        let mut line = String::new();
        BufReader::new(self.0.as_mut().unwrap().stdout.as_mut().unwrap())
            .read_line(&mut line)
            .unwrap();
        line.split_whitespace().last().expect("the process printed no URL").to_owned()
    }

    pub fn finish(mut self) -> Output {
        self.0.take().unwrap().wait_with_output().unwrap()
    }

    pub fn stop_with(self, stop_signal: Signal) -> Output {
        signal(self.id(), stop_signal);
        self.finish()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

pub struct Workdir {
    folder: tempfile::TempDir,
}

impl Workdir {
    /// Creates a folder that holds `experiment` as `x.toml`.
    pub fn new(experiment: &str) -> Self {
        let workdir = Self { folder: tempfile::tempdir().unwrap() };
        std::fs::create_dir(workdir.path("tmp")).unwrap();
        workdir.write("x.toml", experiment);
        workdir
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: &str) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A command that runs `program` in this folder.
    pub fn tool(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).env("TMPDIR", self.path("tmp"));
        command
    }

    /// A `meshbed` command that runs in this folder. `line` is split at spaces into its arguments.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.tool(PROGRAM);
        command.args(line.split_whitespace());
        command
    }

    #[track_caller]
    pub fn stdout(&self, line: &str) -> String {
        stdout_of(&mut self.command(line))
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.stdout(&format!("{line} --json"))).unwrap()
    }

    /// The exit code and standard error of a command that prints no result.
    #[track_caller]
    pub fn failure(&self, line: &str) -> (i32, String) {
        let output = self.command(line).output().unwrap();
        assert!(output.stdout.is_empty(), "{line} printed a result");
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    }

    pub fn spawn(&self, line: &str) -> Process {
        Process::spawn(&mut self.command(line))
    }

    /// Starts a controller, and returns it with its URL. Agents join at `unix:grpc`.
    pub fn serve(&self) -> (Process, String) {
        let mut server = self.spawn("serve --listen 127.0.0.1:0 --grpc unix:grpc");
        let url = server.printed_url();
        (server, url)
    }

    /// The first column of a query's result, which is empty until the database exists.
    pub fn query_column<T: FromSql>(&self, sql: &str) -> Vec<T> {
        let flags = rusqlite::OpenFlags::SQLITE_OPEN_READ_WRITE;
        let connection = rusqlite::Connection::open_with_flags(self.path("meshbed.db"), flags).ok();
        let Some(connection) =
            connection.filter(|connection| connection.table_exists(None, "runs").unwrap_or(false))
        else {
            return Vec::new();
        };
        connection
            .prepare(sql)
            .unwrap()
            .query_map([], |row| row.get(0))
            .unwrap()
            .map(Result::unwrap)
            .collect()
    }

    #[track_caller]
    pub fn query_one<T: FromSql>(&self, sql: &str) -> T {
        self.query_column(sql).pop().unwrap()
    }

    /// Waits until every node of the latest run has reported up to `second`.
    pub fn wait_for_second(&self, second: u64) {
        let reached = || {
            self.query_column::<u64>("SELECT end_us FROM runs ORDER BY run")
                .last()
                .is_some_and(|end_us| *end_us >= second * 1_000_000)
        };
        wait_until(&format!("second {second}"), reached);
    }
}
