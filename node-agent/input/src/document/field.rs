//! One value, read as a type.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::quantity::{self, Unit, format_seconds};
use super::{Item, Result, Value};
use crate::{InputError, suggest};

/// The most characters of a value that a message quotes.
const MAX_QUOTED_CHARACTERS: usize = 60;

/// A value together with the name of its key, so that errors can name both.
#[derive(Debug, Clone)]
pub struct Field {
    name: String,
    item: Item,
}

impl Field {
    pub(super) fn new(name: String, item: Item) -> Self {
        Self { name, item }
    }

    /// The dotted path of the key, such as `radio.range`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value and its origin.
    pub fn item(&self) -> &Item {
        &self.item
    }

    /// The value as TOML text, for a message. A long value is truncated.
    pub fn excerpt(&self) -> String {
        self.item.to_toml().to_string().chars().take(MAX_QUOTED_CHARACTERS).collect()
    }

    /// Whether the value comes from a command-line argument, such as `--set`.
    pub fn is_override(&self) -> bool {
        self.item.origin.is_argument()
    }

    /// An error at the value. The message is the key's name followed by `problem`.
    pub fn error(&self, problem: impl AsRef<str>, remedy: impl Into<String>) -> InputError {
        self.item.origin.error(format!("`{}` {}", self.name, problem.as_ref()), remedy)
    }

    /// The error for a value that is not what `wanted` describes, such as "true or false".
    pub fn expected(&self, wanted: impl AsRef<str>) -> InputError {
        self.error(format!("cannot be {}", self.excerpt()), format!("use {}", wanted.as_ref()))
    }

    /// Reads a string.
    pub fn text(&self) -> Result<String> {
        self.as_text().map(str::to_owned).ok_or_else(|| self.expected("text in quotes"))
    }

    /// Reads a name: one line of text, or an integer.
    pub fn label(&self) -> Result<String> {
        match &self.item.value {
            Value::Text(text) if !text.trim().is_empty() && !text.contains(char::is_control) => {
                Ok(text.clone())
            }
            Value::Integer(integer) => Ok(integer.to_string()),
            _ => Err(self.expected("a whole number, or one line of text in quotes")),
        }
    }

    /// Reads `true` or `false`.
    pub fn boolean(&self) -> Result<bool> {
        match self.item.value {
            Value::Boolean(boolean) => Ok(boolean),
            _ => Err(self.expected("true or false")),
        }
    }

    /// Reads an integer within `range`. A float with no fraction, such as `5.0`, is accepted.
    pub fn integer<T: TryFrom<i64> + PartialOrd + Display>(
        &self,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        let integer = match self.item.value {
            Value::Integer(integer) => Some(integer),
            Value::Float(float) if float.fract() == 0.0 && float.abs() < 1e15 => Some(float as i64),
            _ => None,
        };
        let converted = integer.and_then(|integer| T::try_from(integer).ok());
        converted.filter(|integer| range.contains(integer)).ok_or_else(|| {
            self.expected(format!("a whole number from {} to {}", range.start(), range.end()))
        })
    }

    /// The value, if it is an integer or a float.
    pub fn as_number(&self) -> Option<f64> {
        match self.item.value {
            Value::Integer(integer) => Some(integer as f64),
            Value::Float(float) => Some(float),
            _ => None,
        }
    }

    /// Reads an integer or a float within `range`.
    pub fn number(&self, range: RangeInclusive<f64>) -> Result<f64> {
        self.as_number().filter(|number| range.contains(number)).ok_or_else(|| {
            self.expected(format!("a number from {} to {}", range.start(), range.end()))
        })
    }

    /// Reads text that ends in one of `units`, such as "380mA", or a bare number.
    ///
    /// A bare number, `range` and the result are all in the first of `units`.
    pub fn quantity(&self, units: &[Unit], range: RangeInclusive<f64>) -> Result<f64> {
        let number = self.as_number().or_else(|| quantity::parse(self.as_text()?, units));
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            let symbols: Vec<&str> = units.iter().map(|unit| unit.0).collect();
            self.expected(format!(
                "a number from {} to {} {}, or text with one of the units {}",
                range.start(),
                range.end(),
                symbols.first().unwrap_or(&""),
                symbols.join(", ")
            ))
        })
    }

    /// Reads a number from 0 to 1, or a percentage such as "30%".
    pub fn fraction(&self) -> Result<f64> {
        let percentage = || quantity::parse(self.as_text()?, &[Unit("%", 0.01)]);
        self.as_number()
            .or_else(percentage)
            .filter(|fraction| (0.0..=1.0).contains(fraction))
            .ok_or_else(|| self.expected("a fraction from 0 to 1, or a percentage such as \"30%\""))
    }

    /// Reads a duration such as "1h 30min", or a number of seconds. Returns seconds.
    pub fn seconds_within(&self, range: RangeInclusive<f64>) -> Result<f64> {
        let seconds = self.as_number().or_else(|| quantity::parse_seconds(self.as_text()?));
        let seconds = seconds.ok_or_else(|| {
            self.expected(
                "a duration such as \"500ms\", \"2s\" or \"5min\", or a number of seconds",
            )
        })?;
        if range.contains(&seconds) {
            return Ok(seconds);
        }
        Err(self.expected(format!(
            "a duration from {} to {}",
            format_seconds(*range.start()),
            format_seconds(*range.end())
        )))
    }

    /// Reads one of the names in `choices`, and returns the value that is paired with that name.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let written = self.as_text().unwrap_or_default();
        let chosen = choices.iter().find(|(name, _)| *name == written).map(|(_, value)| *value);
        chosen.ok_or_else(|| {
            self.error(
                format!("cannot be {}", self.excerpt()),
                suggest(written, choices.iter().map(|(name, _)| *name)),
            )
        })
    }

    /// The elements of a list. Any other value counts as a list of one element.
    pub fn list(&self) -> Vec<Self> {
        let items = self.item.as_list().unwrap_or(std::slice::from_ref(&self.item));
        items.iter().map(|item| Self::new(self.name.clone(), item.clone())).collect()
    }

    /// Reads `[min, max]`, or a single value that is both. `read` reads each bound.
    pub fn interval(&self, read: impl Fn(&Self) -> Result<f64>) -> Result<[f64; 2]> {
        match self.list().iter().map(read).collect::<Result<Vec<f64>>>()?[..] {
            [only] => Ok([only, only]),
            [min, max] if min <= max => Ok([min, max]),
            _ => Err(self.expected("one value, or [min, max]")),
        }
    }

    fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.item.value { Some(text) } else { None }
    }
}
