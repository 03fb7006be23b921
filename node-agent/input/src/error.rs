//! The error that a user gets for bad input.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use crate::{printable, printable_line};

/// How many characters of a long line are shown on each side of the error.
const CONTEXT_CHARACTERS: usize = 60;

/// An error in something that the user wrote: what is wrong, where, and what to do.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputError {
    /// The file that has the error, or the command-line flag with its value.
    pub file: String,
    /// Where in the file. `None` if the error concerns the whole file or an argument.
    pub place: Option<Box<Place>>,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub remedy: String,
    /// The category, for callers that handle some errors differently.
    pub kind: InputErrorKind,
    /// If the error is in a command-line argument, its value: the `seed=x` of `--set seed=x`.
    pub argument: Option<Arc<str>>,
}

/// The category of an [`InputError`]. Match on this rather than on the message, which may change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputErrorKind {
    /// [`open_named_file`](crate::open_named_file) or [`read_named_file`](crate::read_named_file)
    /// could not read the file.
    Unreadable,
    /// A [`document`](crate::document) is not valid TOML.
    Syntax,
    /// A document has a key that its format does not define.
    UnknownKey,
    /// A document lacks a required key.
    MissingKey,
    /// Any other error.
    Other,
}

/// A span within one line of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The line, counted from 1.
    pub line: usize,
    /// The first character, counted from 1.
    pub column: usize,
    /// The line, or the part of a long line around the span.
    excerpt: String,
    /// The terminal columns of `excerpt` that the span covers.
    underline: Range<usize>,
}

impl InputError {
    /// An error of kind [`InputErrorKind::Other`] that concerns the whole of `file`.
    pub fn new(file: &str, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            file: file.to_owned(),
            place: None,
            message: message.into(),
            remedy: remedy.into(),
            kind: InputErrorKind::Other,
            argument: None,
        }
    }

    /// Sets the error's category.
    #[must_use]
    pub fn with_kind(mut self, kind: InputErrorKind) -> Self {
        self.kind = kind;
        self
    }

    /// Places the error at the bytes `span` of the file's `text`.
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
        let length = text[start..end].chars().count().clamp(1, CONTEXT_CHARACTERS);
        // A control character could change the terminal's state, and a tab has no fixed width.
        let mut characters = text[line_start..line_end]
            .chars()
            .skip(before.saturating_sub(CONTEXT_CHARACTERS))
            .map(|character| if character.is_control() { ' ' } else { character });
        let [prefix, marked, suffix]: [String; 3] =
            [before.min(CONTEXT_CHARACTERS), length, CONTEXT_CHARACTERS]
                .map(|count| characters.by_ref().take(count).collect());
        Self {
            line: text[..line_start].matches('\n').count() + 1,
            column: before + 1,
            excerpt: format!("{prefix}{marked}{suffix}").trim_end().to_owned(),
            underline: prefix.width()..prefix.width() + marked.width().max(1),
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = printable_line(&self.file);
        let [message, remedy] = [&self.message, &self.remedy].map(|text| printable(text));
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
    fn the_report_shows_the_line_and_underlines_the_error() {
        let text = "a = 1\r\nnäme = 2\r\n";
        let error =
            InputError::new("x.toml", "unknown key", "did you mean `name`?").at(text, 7..12);
        assert_eq!(
            error.to_string(),
            "x.toml:2:1: unknown key\n  2 | näme = 2\n    | ^^^^\n  help: did you mean `name`?"
        );
    }

    #[test]
    fn the_underline_is_aligned_after_wide_characters_and_control_characters() {
        let text = "\t'東京\u{1b}\u{9b}' = 京";
        let report = InputError::new("f", "m", "r").at(text, 15..18).to_string();
        assert_eq!(report, "f:1:11: m\n  1 |  '東京  ' = 京\n    |             ^^\n  help: r");
    }

    #[test]
    fn a_long_line_is_cut_around_the_error() {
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
