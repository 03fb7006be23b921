//! A file's text, and the parsing and checking of values that all formats share.
//!
//! Throughout the crate, a `place` is a slice of the file's text. Its address gives the line and
//! column for an error message.

use meshbed_input::InputError;

use crate::limits::MAX_ID_BYTES;

/// The limit on a coordinate in metres, a time in seconds and a speed in metres per second.
pub(crate) const MAX_VALUE: f64 = 1e9;

/// The maximum number of characters of the file that one message quotes.
const MAX_QUOTED: usize = 40;

/// A decoded file and its name.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Source<'a> {
    pub file: &'a str,
    pub text: &'a str,
}

/// A value as it was written, and the slice of the file's text that an error points at.
///
/// The two differ where the format has quoting or escapes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Field<'a> {
    pub value: &'a str,
    pub place: &'a str,
}

impl<'a> From<&'a str> for Field<'a> {
    fn from(word: &'a str) -> Self {
        Self { value: word, place: word }
    }
}

impl<'a> Source<'a> {
    /// An error about the whole file.
    pub fn error(self, message: impl Into<String>, remedy: impl Into<String>) -> InputError {
        InputError::new(self.file, message, remedy)
    }

    /// An error at `place`, which is a slice of the text.
    ///
    /// This scans the text, so build an error only to return it.
    pub fn error_at(
        self,
        place: &str,
        message: impl Into<String>,
        remedy: impl Into<String>,
    ) -> InputError {
        let error = self.error(message, remedy);
        match self.offset_of(place) {
            Some(start) => error.at(self.text, start..start + place.len()),
            None => error,
        }
    }

    /// Where `place` starts, if it is a slice of the text.
    pub fn offset_of(self, place: &str) -> Option<usize> {
        let offset = place.as_ptr().addr().checked_sub(self.text.as_ptr().addr())?;
        (offset <= self.text.len()).then_some(offset)
    }

    /// The text between two byte offsets, each moved back to a character's start.
    pub fn slice(self, start: usize, end: usize) -> &'a str {
        let start = self.text.floor_char_boundary(start);
        &self.text[start..self.text.floor_char_boundary(end).max(start)]
    }

    /// The file's lines, trimmed and without `#` comments. Lines that are then empty are skipped.
    pub fn statements(self) -> impl Iterator<Item = &'a str> {
        self.text
            .lines()
            .map(|line| line.split_once('#').map_or(line, |(statement, _)| statement).trim())
            .filter(|statement| !statement.is_empty())
    }

    /// Parses a finite number. `what` names the value in errors.
    pub fn number(self, field: Field<'_>, what: &str) -> Result<f64, InputError> {
        let written = field.value.trim();
        parse_number(written).ok_or_else(|| {
            let message = match written {
                "" => format!("the {what} is missing"),
                _ => format!("the {what} {} is not a finite number", quoted(written)),
            };
            self.error_at(field.place, message, "write a number such as `12.5`, with no unit")
        })
    }

    /// Parses a coordinate in metres, which may be negative.
    pub fn coordinate(self, field: Field<'_>) -> Result<f64, InputError> {
        self.bounded(self.number(field, "coordinate")?, field, "coordinate", "metres")
    }

    /// Parses a time in seconds since the start.
    pub fn time(self, field: Field<'_>) -> Result<f64, InputError> {
        self.unsigned(self.number(field, "time")?, field, "time", "seconds from the start")
    }

    /// Parses a speed in metres per second.
    pub fn speed(self, field: Field<'_>) -> Result<f64, InputError> {
        self.unsigned(self.number(field, "speed")?, field, "speed", "metres per second")
    }

    /// Rejects a `value`, read from `field`, that is negative or above [`MAX_VALUE`].
    pub fn unsigned(
        self,
        value: f64,
        field: Field<'_>,
        what: &str,
        unit: &str,
    ) -> Result<f64, InputError> {
        if value < 0.0 {
            let message = format!("the {what} {} is negative", quoted(field.value));
            return Err(self.error_at(field.place, message, format!("give 0 or more {unit}")));
        }
        // `abs` turns -0 into 0, because -0 would sort before 0.
        self.bounded(value.abs(), field, what, unit)
    }

    /// Rejects a `value`, read from `field`, whose magnitude is above [`MAX_VALUE`].
    pub fn bounded(
        self,
        value: f64,
        field: Field<'_>,
        what: &str,
        unit: &str,
    ) -> Result<f64, InputError> {
        if value.abs() <= MAX_VALUE {
            return Ok(value);
        }
        Err(self.error_at(
            field.place,
            format!("the {what} {} is too large", quoted(field.value)),
            format!("give it in {unit}, at most {MAX_VALUE:e}"),
        ))
    }

    /// Checks a node's id. Undecodable bytes are rejected, because they all decode to the same
    /// replacement character, which could merge two ids.
    pub fn id<'field>(self, field: Field<'field>) -> Result<&'field str, InputError> {
        let id = field.value.trim();
        if id.is_empty() {
            return Err(self.error_at(
                field.place,
                "the node has no id",
                "give it a name or number",
            ));
        }
        if id.len() > MAX_ID_BYTES {
            let message = format!("a node id can have at most {MAX_ID_BYTES} bytes");
            return Err(self.error_at(field.place, message, "shorten it, or close the quote"));
        }
        if id.contains(char::REPLACEMENT_CHARACTER) {
            let message = format!("the node id {} is not UTF-8", quoted(id));
            return Err(self.error_at(field.place, message, "save the file as UTF-8"));
        }
        if id.contains(char::is_control) {
            let message = format!("the node id {} contains a control character", quoted(id));
            return Err(self.error_at(field.place, message, "remove it, or close the quote"));
        }
        Ok(id)
    }
}

/// Parses a finite number. Also accepts the Unicode minus sign that word processors insert.
pub(crate) fn parse_number(written: &str) -> Option<f64> {
    let number: f64 = match written.strip_prefix('\u{2212}') {
        Some(size) if !size.starts_with(['-', '+']) => -size.parse::<f64>().ok()?,
        _ => written.parse().ok()?,
    };
    number.is_finite().then_some(number)
}

/// Quotes text from the file for a message: in backticks, and truncated if it is long.
pub(crate) fn quoted(written: &str) -> String {
    let mut characters = written.trim().chars();
    let shown: String = characters
        .by_ref()
        .take(MAX_QUOTED)
        .map(|character| if character.is_control() { ' ' } else { character })
        .collect();
    let ellipsis = if characters.next().is_some() { "..." } else { "" };
    format!("`{shown}{ellipsis}`")
}
