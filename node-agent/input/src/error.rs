//! The report that a user gets for bad input.

use std::fmt;
use std::ops::Range;

/// Characters of a long line that are shown on each side of the fault.
const CONTEXT_CHARACTERS: usize = 60;

/// A fault in something that the user wrote: what is wrong, where, and what to do.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputError {
    /// The file, or the command-line argument, that holds the fault.
    pub file: String,
    /// Where in the file, if the fault has a place.
    pub place: Option<Box<Place>>,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub remedy: String,
}

/// A stretch of one line of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The line, counted from 1.
    pub line: usize,
    /// The first character, counted from 1.
    pub column: usize,
    excerpt: String,
    underline: Range<usize>,
}

impl InputError {
    /// A fault of the file as a whole.
    pub fn new(file: &str, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { file: file.to_owned(), place: None, message: message.into(), remedy: remedy.into() }
    }

    /// Places the fault at the bytes `span` of the file's `text`.
    #[must_use]
    pub fn at(mut self, text: &str, span: Range<usize>) -> Self {
        self.place = Some(Box::new(Place::locate(text, span)));
        self
    }
}

impl Place {
    fn locate(text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        let end = text.floor_char_boundary(span.end.clamp(start, line_end));

        let before = text[line_start..start].chars().count();
        let shown_before = before.min(CONTEXT_CHARACTERS);
        let width = text[start..end].chars().count().clamp(1, CONTEXT_CHARACTERS);
        let excerpt: String = text[line_start..line_end]
            .chars()
            .skip(before - shown_before)
            .take(shown_before + width + CONTEXT_CHARACTERS)
            .map(|character| if character.is_control() { ' ' } else { character })
            .collect();
        Self {
            line: text[..line_start].matches('\n').count() + 1,
            column: before + 1,
            excerpt: excerpt.trim_end().to_owned(),
            underline: shown_before..shown_before + width,
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, message, remedy, .. } = self;
        let Some(place) = &self.place else {
            return write!(formatter, "{file}: {message}\n  help: {remedy}");
        };
        let Place { line, column, excerpt, underline } = place.as_ref();
        let gutter = " ".repeat(line.to_string().len());
        let indent = " ".repeat(underline.start);
        let carets = "^".repeat(underline.len());
        writeln!(formatter, "{file}:{line}:{column}: {message}")?;
        writeln!(formatter, "  {line} | {excerpt}")?;
        writeln!(formatter, "  {gutter} | {indent}{carets}")?;
        write!(formatter, "  help: {remedy}")
    }
}

impl std::error::Error for InputError {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_report_shows_the_line_and_underlines_the_fault() {
        let text = "a = 1\r\nnäme = 2\r\n";
        let error =
            InputError::new("x.toml", "unknown key", "did you mean `name`?").at(text, 7..12);
        assert_eq!(
            error.to_string(),
            "x.toml:2:1: unknown key\n  2 | näme = 2\n    | ^^^^\n  help: did you mean `name`?"
        );
    }

    #[test]
    fn a_long_line_is_cut_around_the_fault() {
        let text = format!("{}BAD{}", "x".repeat(5000), "y".repeat(5000));
        let report = InputError::new("f", "m", "r").at(&text, 5000..5003).to_string();
        assert!(report.starts_with("f:1:5001: m"));
        assert!(report.contains("xBADy"));
        assert!(report.len() < 300);
    }

    #[test]
    fn a_span_outside_the_text_points_at_its_end() {
        let error = InputError::new("f", "m", "r").at("é", 7..90);
        assert_eq!(error.place.map(|place| (place.line, place.column)), Some((1, 2)));
    }
}
