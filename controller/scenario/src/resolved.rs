//! The resolved experiment: the file with its overrides applied and its defaults shown.

/// Separates a value in a comment from the note that says what the value follows.
const FOLLOWS: &str = "  # follows ";

/// A resolved experiment with the values in its comments turned into settings, so that a TOML parser
/// sees every value that the run used. Use it to compare runs, and not as a file to edit.
pub fn pin_defaults(resolved: &str) -> String {
    let lines = resolved.split_inclusive('\n');
    lines
        .map(|line| line.strip_prefix("# ").filter(|_| line.contains(FOLLOWS)).unwrap_or(line))
        .collect()
}
