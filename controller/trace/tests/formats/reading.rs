//! Reading a fixture, and assertions on the result.

use meshbed_input::InputError;
use meshbed_trace::{Position, ReadOptions, Trace, read_trace};

pub fn try_read(text: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Trace, InputError> {
    read_trace("fixture", text.as_ref(), options)
}

#[track_caller]
pub fn read(text: impl AsRef<[u8]>) -> Trace {
    try_read(text, &ReadOptions::default()).expect("the fixture is valid")
}

#[track_caller]
pub fn read_error(text: impl AsRef<[u8]>) -> InputError {
    try_read(text, &ReadOptions::default()).expect_err("the fixture is invalid")
}

pub fn with_step(step_s: f64) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.step_s = Some(step_s);
    options
}

pub fn with_dimensions(dimensions: u8) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.dimensions = Some(dimensions);
    options
}

pub fn ids(trace: &Trace) -> Vec<&str> {
    trace.nodes.iter().map(|node| node.id.as_str()).collect()
}

#[track_caller]
pub fn position(trace: &Trace, id: &str, time_s: f64) -> Position {
    let node = trace.nodes.iter().find(|node| node.id == id).expect("the node exists");
    node.track.as_ref().expect("the node has a track").position_at(time_s)
}

/// Asserts a node's position to within a centimetre.
#[track_caller]
pub fn assert_at(trace: &Trace, id: &str, time_s: f64, expected: Position) {
    let found = position(trace, id, time_s);
    let close = (0..3).all(|axis| (found[axis] - expected[axis]).abs() < 0.01);
    assert!(close, "node {id} at {time_s} s is at {found:?}, not {expected:?}");
}

/// Asserts that the text is rejected at a line and column, with `words` in the message or the
/// remedy.
#[track_caller]
pub fn assert_rejected_at(text: impl AsRef<[u8]>, place: (usize, usize), words: &str) {
    let error = read_error(text);
    assert_eq!(error.place.as_ref().map(|at| (at.line, at.column)), Some(place), "{error}");
    assert!(error.message.contains(words) || error.remedy.contains(words), "{error}");
}

#[track_caller]
pub fn assert_warns(trace: &Trace, words: &str) {
    assert!(trace.warnings.iter().any(|warning| warning.contains(words)), "{:?}", trace.warnings);
}

#[track_caller]
pub fn assert_silent(trace: &Trace) {
    assert_eq!(trace.warnings, [""; 0]);
}
