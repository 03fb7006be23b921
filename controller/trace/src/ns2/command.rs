//! Parsing the few Tcl commands that a movement file consists of.

use meshbed_input::InputError;

use crate::source::{MAX_VALUE, Source, quoted};

const KNOWN_COMMANDS: &str = "write `$node_(0) set X_ 10` or \
    `$ns_ at 2 \"$node_(0) setdest X Y SPEED\"`, or put `#` before the line";

/// What a command does to its node.
#[derive(Debug, Clone, Copy)]
pub(super) enum Action {
    /// `set X_`, `set Y_` or `set Z_`.
    Set { axis: usize, metres: f64 },
    /// `setdest`. Without a `z` the node keeps its height.
    MoveTo { x: f64, y: f64, z: Option<f64>, speed: f64 },
    /// `switch ON` or `switch OFF`.
    Switch { on: bool },
}

/// One command to one node.
#[derive(Debug, Clone, Copy)]
pub(super) struct Command<'a> {
    pub node: &'a str,
    /// `None` for a command that is executed before the run starts.
    pub time_s: Option<f64>,
    pub action: Action,
    pub place: &'a str,
}

/// Calls `on_command` with every movement command, in the file's order.
pub(super) fn parse<'a>(
    source: Source<'a>,
    mut on_command: impl FnMut(Command<'a>) -> Result<(), InputError>,
) -> Result<(), InputError> {
    let mut read = |statement, time_s| {
        parse_statement(source, statement, time_s)?.map_or(Ok(()), &mut on_command)
    };
    for line in source.statements() {
        let mut rest = line;
        while !rest.is_empty() {
            rest = match split_word(rest) {
                ("$ns_" | "$ns", arguments) => {
                    let (time_s, script, after) = split_scheduled(source, rest, arguments)?;
                    for statement in script.split(';') {
                        read(statement, Some(time_s))?;
                    }
                    after
                }
                _ => {
                    let (statement, after) = rest.split_once(';').unwrap_or((rest, ""));
                    read(statement, None)?;
                    after
                }
            };
        }
    }
    Ok(())
}

fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let ends_word = |character: char| character.is_whitespace() || character == ';';
    text.split_at(text.find(ends_word).unwrap_or(text.len()))
}

/// Splits `at TIME "SCRIPT" REST` into the time, the script and the rest.
fn split_scheduled<'a>(
    source: Source<'_>,
    statement: &str,
    arguments: &'a str,
) -> Result<(f64, &'a str, &'a str), InputError> {
    let ("at", arguments) = split_word(arguments) else {
        return Err(not_understood(source, statement));
    };
    let (time, script) = split_word(arguments);
    let time_s = source.time(time.into())?;
    let script = script.trim_start();
    [('"', '"'), ('{', '}'), ('\u{201c}', '\u{201d}')]
        .into_iter()
        .find_map(|(open, close)| script.strip_prefix(open)?.split_once(close))
        .map(|(script, after)| (time_s, script, after))
        .ok_or_else(|| {
            source.error_at(
                script,
                "the scheduled command is not between a pair of quotes",
                "write `$ns_ at 2 \"$node_(0) setdest X Y SPEED\"` on one line",
            )
        })
}

/// Returns `None` for an empty statement, and for one about `$god_`, ns-2's table of hop counts.
fn parse_statement<'a>(
    source: Source<'_>,
    statement: &'a str,
    time_s: Option<f64>,
) -> Result<Option<Command<'a>>, InputError> {
    let statement = statement.trim();
    // The longest command has six words, so reading a seventh is enough to detect a wrong one.
    let words: Vec<&str> = statement.trim_start_matches('\\').split_whitespace().take(7).collect();
    let (subject, arguments) = match words.as_slice() {
        [] | ["$god_" | "$god", ..] | ["set", "god_" | "god", ..] => return Ok(None),
        [subject, arguments @ ..] => (*subject, arguments),
    };
    let node = node_id(subject).ok_or_else(|| not_understood(source, statement))?;
    let coordinate = |word: &str| source.coordinate(word.into());
    let move_to = |x: &str, y: &str, z: Option<&str>, speed: &str| {
        Ok(Action::MoveTo {
            x: coordinate(x)?,
            y: coordinate(y)?,
            z: z.map(coordinate).transpose()?,
            speed: parse_speed(source, speed)?,
        })
    };
    let action = match *arguments {
        ["set", "X_", value] => Action::Set { axis: 0, metres: coordinate(value)? },
        ["set", "Y_", value] => Action::Set { axis: 1, metres: coordinate(value)? },
        ["set", "Z_", value] => Action::Set { axis: 2, metres: coordinate(value)? },
        ["setdest", x, y, speed] => move_to(x, y, None, speed)?,
        ["setdest", x, y, z, speed] => move_to(x, y, Some(z), speed)?,
        ["switch", state] | [state] if state.eq_ignore_ascii_case("on") => {
            Action::Switch { on: true }
        }
        ["switch", state] | [state] if state.eq_ignore_ascii_case("off") => {
            Action::Switch { on: false }
        }
        _ => return Err(not_understood(source, statement)),
    };
    Ok(Some(Command { node: source.id(node.into())?, time_s, action, place: statement }))
}

/// Parses a speed, which has no upper limit: generators move a node that is switched off with a
/// speed of 1e9 or more, because `setdest` cannot jump.
fn parse_speed(source: Source<'_>, word: &str) -> Result<f64, InputError> {
    match source.number(word.into(), "speed")? {
        speed if speed > MAX_VALUE => Ok(speed),
        _ => source.speed(word.into()),
    }
}

/// The `7` of `$node_(7)`. A Tcl variable or expression in its place is not an id.
fn node_id(subject: &str) -> Option<&str> {
    let index = subject.strip_prefix("$node_(").or_else(|| subject.strip_prefix("$node("))?;
    index.strip_suffix(')').filter(|id| !id.contains(['$', '[', '(', ')']))
}

fn not_understood(source: Source<'_>, statement: &str) -> InputError {
    let message = format!("{} is not an ns-2 movement command", quoted(statement));
    source.error_at(statement.trim(), message, KNOWN_COMMANDS)
}
