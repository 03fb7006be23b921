//! Inputs that exceed a limit in docs/limits.md, and the message that the program must print for each.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use flate2::Compression;
use flate2::write::GzEncoder;

const MIB: usize = 1 << 20;
/// Starts the program with 1 GiB of address space, which is stricter than 1 GiB of memory.
const CAPPED: [&str; 4] = ["sh", "-c", "ulimit -v 1048576 && exec \"$@\"", "sh"];

pub struct OverLimitCase {
    pub name: &'static str,
    /// The command line, split at spaces. The file `x` is the input, and `x.toml` is a small
    /// experiment that uses `x` as its trace.
    line: String,
    input: Input,
    message: &'static str,
}

enum Input {
    Text(Box<dyn Fn() -> String>),
    /// A gzip file: a prefix, then a piece repeated so many times. Each is a gzip member.
    Gzipped(&'static str, Vec<u8>, usize),
    /// A sparse file of so many zero bytes.
    Zeros(usize),
}

fn text(make: impl Fn() -> String + 'static) -> Input {
    Input::Text(Box::new(make))
}

fn repeated(start: &'static str, piece: &'static str, times: usize, end: &'static str) -> Input {
    text(move || format!("{start}{}{end}", piece.repeat(times)))
}

/// Repeats `piece` until the file is just under the size limit.
fn filled(start: &'static str, piece: &'static str, end: &'static str) -> Input {
    repeated(start, piece, 255 * MIB / piece.len(), end)
}

fn numbered(
    start: &'static str,
    piece: fn(usize) -> String,
    times: usize,
    end: &'static str,
) -> Input {
    text(move || format!("{start}{}{end}", (0..times).map(piece).collect::<String>()))
}

fn case(name: &'static str, line: &str, input: Input, message: &'static str) -> OverLimitCase {
    OverLimitCase { name, line: line.to_owned(), input, message }
}

fn experiment(name: &'static str, lines: &'static str, message: &'static str) -> OverLimitCase {
    case(name, "run x", repeated("duration = 604800\n", lines, 1, ""), message)
}

pub fn experiments() -> Vec<OverLimitCase> {
    let pair = || {
        repeated(
            "duration = 9\nnodes.count = 2\nmobility.model = 'line'\n",
            "[[traffic]]\n",
            100,
            "",
        )
    };
    let long_setting = format!("check x --set traffic.rate={}", "1".repeat(30_000));
    vec![
        experiment("nodes", "nodes.count = 10001", "from 1 to 10000"),
        case(
            "local nodes",
            "run x --on local --set nodes.count=501 --set traffic=[]",
            pair(),
            "at most 500 nodes",
        ),
        case("duration", "run x --set duration=604801", pair(), "a duration from"),
        experiment(
            "packets",
            "nodes.count = 2\nmobility.model = 'line'\ntraffic = [{ count = 1, rate = 1e5 }]",
            "20000000 packets",
        ),
        experiment(
            "flows",
            "nodes.count = 999\nmobility.model = 'line'\ntraffic = [{ count = 6e4, stop = 1 }, { count = 6e4, stop = 1 }]",
            "100000 flows",
        ),
        experiment(
            "waypoints",
            "nodes.count = 10000\nmobility = { model = 'random-waypoint', area = [9, 9], speed = 9 }",
            "5000000 waypoints",
        ),
        experiment(
            "10,000 nodes in one spot",
            "nodes.count = 10000\nmobility = { model = 'line', spacing = 0 }",
            "more than 8000000 times",
        ),
        experiment(
            "nodes on real radios",
            "nodes.count = 1733\nradio.model = 'real'",
            "at most 1732 nodes",
        ),
        case("experiment file", "run x", repeated("", "# .....\n", MIB + 1, ""), "at most 8 MiB"),
        case("TOML lists", "run x", repeated("x = ", "[", 100_000, ""), "nested more than 32 deep"),
        case(
            "TOML keys",
            "run x",
            repeated("", "a.", 100_000, "a = 1"),
            "nested more than 32 deep",
        ),
        case(
            "TOML tables",
            "run x",
            repeated("x = [", "{a.a.a.a.a.a.a.a=1},", 35_000, "]"),
            "250000 tables",
        ),
        case("TOML values", "run x", repeated("x = [", "0,", 1_000_000, "]"), "1000000 values"),
        case(
            "settings",
            &format!("run x{}", " --set seed=1".repeat(1001)),
            pair(),
            "at most 1000 settings",
        ),
        case("a setting for every flow", &long_setting, pair(), "at most 2 MiB"),
    ]
}

pub fn traces() -> Vec<OverLimitCase> {
    vec![
        case("file size", "run x.toml", Input::Zeros(20_000 * MIB), "larger than 256 MiB"),
        case("a file without end", "trace /dev/zero", Input::Zeros(0), "larger than 256 MiB"),
        case(
            "size after gunzip",
            "run x.toml",
            Input::Gzipped("", vec![b' '; MIB], 20_000),
            "256 MiB after gunzip",
        ),
        case(
            "positions",
            "trace x --step 1",
            repeated("", "0 0\n", 5_000_001, ""),
            "at most 5000000 positions",
        ),
        case(
            "nodes of a trace",
            "run x.toml",
            repeated("", "0 0 0\n", 200_001, ""),
            "at most 200000 nodes",
        ),
        case(
            "links of a graph",
            "trace x",
            repeated(r#"{"links":["#, "0,", 1_500_000, "0]}"),
            "at most 1500000 links",
        ),
        case(
            "a row",
            "trace x",
            repeated("node,x,y\n1,2,3\n", "\"\n\",,,,,", MIB, ""),
            "a row can have at most 1 MiB",
        ),
        case(
            "a node's id",
            "trace x",
            repeated("node,x,y\n", "n", 1025, ",1,1"),
            "at most 1024 bytes",
        ),
        case(
            "XML nesting",
            "trace x",
            repeated("<gpx>", "<a>", 100_000, ""),
            "nested more than 64 deep",
        ),
        case(
            "JSON nesting",
            "trace x",
            repeated(r#"{"links":"#, "[", 1_000_000, ""),
            "EOF while parsing",
        ),
    ]
}

pub fn campaigns() -> Vec<OverLimitCase> {
    const START: &str = "experiment = 'x.toml'\n[sweep]\n";
    let axis = |number| format!("'group.{number}.count' = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]\n");
    vec![
        case("axes", "campaign x", numbered(START, axis, 17, ""), "17 axes"),
        case("points", "campaign x", numbered(START, axis, 16, ""), "10000000000000000 points"),
        case("runs", "campaign x --seeds 11", numbered(START, axis, 4, ""), "110000 runs"),
        case(
            "seeds",
            "campaign x --seeds 99999999999",
            numbered(START, axis, 1, ""),
            "99999999999 seeds",
        ),
        case("campaign file", "campaign x", repeated(START, "#\n", MIB / 2, ""), "at most 1 MiB"),
        case(
            "fleet file",
            "fleet status x",
            repeated("", "# .....\n", MIB + 1, ""),
            "at most 8 MiB",
        ),
        case(
            "a node's configuration",
            "serve --listen 127.0.0.1:0 --grpc unix:grpc --config x",
            repeated("x = ", "[", 99, ""),
            "nested more than 32 deep",
        ),
    ]
}

/// The most expensive known input for each reader. These take too long for a build without
/// optimisation, so only the benchmark runs them.
pub fn at_full_size() -> Vec<OverLimitCase> {
    const POSITIONS: &str = "at most 5000000 positions";
    const NODES: &str = "at most 200000 nodes";
    let trace = |name, input, message| case(name, "run x.toml", input, message);
    let vehicle = |step| {
        format!("<timestep time='{step}'><person id='{}' x='0' y='0'/></timestep>", step % 2)
    };
    vec![
        trace("255 MiB of tiny rows", filled("t,x,y\n", "0,0,0\n", ""), POSITIONS),
        trace("the same with CRLF", filled("t,x,y\r\n", "0,0,0\r\n", ""), POSITIONS),
        trace(
            "the same gzipped",
            Input::Gzipped("t,x,y\n", b"0,0,0\n".repeat(MIB / 6), 255),
            POSITIONS,
        ),
        trace("255 MiB of commas", filled("t,x,y\n0", ",", ""), "a row can have at most 1 MiB"),
        trace(
            "255 MiB that are not UTF-8",
            Input::Gzipped("", vec![0x80; MIB], 255),
            "256 MiB as UTF-8",
        ),
        trace(
            "a node in each row",
            numbered("node,x,y\n", |node| format!("{node},0,0\n"), 4_000_000, ""),
            NODES,
        ),
        trace("one line of BonnMotion", filled("", "0 0 0 ", ""), POSITIONS),
        trace("ns-2 commands", filled("", "$node_(0) setdest 1 1 1\r\n", ""), POSITIONS),
        trace("one ns-2 command", filled("$node_(0)", " 1", ""), "not an ns-2 movement command"),
        trace("GPX points", filled("<gpx><trk>", "<trkpt lat='0' lon='0'/>", ""), POSITIONS),
        trace("empty GPX tracks", filled("<gpx>", "<trk/>", "</gpx>"), "no track points"),
        trace(
            "SUMO persons who come and go",
            numbered("<fcd-export>", vehicle, 3_000_000, ""),
            POSITIONS,
        ),
        trace(
            "SUMO elements",
            numbered("<fcd-export>", |kind| format!("<a{kind}/>"), 20_000_000, ""),
            "ends before",
        ),
        trace("JSON links", filled(r#"{"links":["#, "0,", "0]}"), "at most 1500000 links"),
        trace(
            "JSON nodes",
            numbered(
                r#"{"links":[],"nodes":["#,
                |id| format!(r#"{{"id":{id}}},"#),
                15_000_000,
                "0]}",
            ),
            NODES,
        ),
        trace("JSON brackets", filled(r#"{"x":"#, "[", ""), "EOF while parsing"),
        case(
            "recorded links",
            "run x.toml --set mobility={model='line'} --set nodes.count=2 --set radio={model='recorded',file='x'}",
            filled("time_s,sender,receiver,delivery\n", "0,0,1,1\n", ""),
            POSITIONS,
        ),
        experiment(
            "2,800 nodes in one spot",
            "nodes.count = 2800\nmobility = { model = 'line', spacing = 0 }",
            "more than 3000000",
        ),
        experiment(
            "1,700 nodes that keep meeting",
            "nodes.count = 1700\nmobility = { model = 'random-waypoint', area = [900, 900], speed = 1 }",
            "more than 8000000 times",
        ),
        case(
            "8 MiB of dotted keys",
            "run x",
            repeated("x = [", "{a.a.a.a.a.a.a.a=1},", 400_000, "]"),
            "250000 tables",
        ),
        case(
            "TOML at both limits",
            "run x",
            text(|| format!("x = [{}{}]", "{a=0},".repeat(249_000), "[[[[0]]]],".repeat(150_000))),
            "unknown key",
        ),
    ]
}

impl OverLimitCase {
    /// Writes the input into `folder`, and returns the command to run with its arguments.
    pub fn prepare(&self, folder: &Path) -> Result<Vec<&str>> {
        let experiment = "duration = 9\nmobility = { model = 'trace', file = 'x' }\n";
        std::fs::write(folder.join("x.toml"), experiment)?;
        let mut file = File::create(folder.join("x"))?;
        match &self.input {
            Input::Text(make) => file.write_all(make().as_bytes())?,
            Input::Zeros(bytes) => file.set_len(*bytes as u64)?,
            Input::Gzipped(start, piece, times) => {
                file.write_all(&gzip(start.as_bytes())?)?;
                file.write_all(&gzip(piece)?.repeat(*times))?;
            }
        }
        Ok(CAPPED
            .into_iter()
            .chain([env!("CARGO_BIN_EXE_meshbed")])
            .chain(self.line.split(' '))
            .collect())
    }

    /// Fails unless the program exited with the code for bad input, and named the limit in a few lines.
    pub fn check_rejection(&self, exit_code: Option<i32>, errors: &str) -> Result<()> {
        let outcome = format!("{}: exit code {exit_code:?}: {errors:.1000}", self.name);
        ensure!(exit_code == Some(2), "wrong exit code: {outcome}");
        ensure!(errors.contains(self.message), "`{}` is missing: {outcome}", self.message);
        ensure!(errors.contains("help: "), "the remedy is missing: {outcome}");
        ensure!(errors.len() < 1000, "the message is too long: {outcome}");
        Ok(())
    }
}

/// A `meshbed` command with 1 GiB of address space. The caller adds its arguments.
pub fn capped() -> Command {
    let mut command = Command::new(CAPPED[0]);
    command.args(&CAPPED[1..]).arg(env!("CARGO_BIN_EXE_meshbed"));
    command
}

fn gzip(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}
