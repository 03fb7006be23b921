//! One value, read as a type.

use std::ops::RangeInclusive;

use meshbed_input::{InputError, suggest};

use super::quantity::{self, Unit, format_seconds};
use super::{Item, Origin, Value, export};
use crate::{Result, limits};

/// Characters of a value that an error repeats.
const MAX_QUOTED: usize = 60;

#[derive(Debug, Clone)]
pub(crate) struct Field {
    /// The dotted path of its key.
    name: String,
    item: Item,
}

impl Field {
    pub(super) fn new(name: String, item: Item) -> Self {
        Self { name, item }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value as TOML, cut short if it is long.
    pub fn written(&self) -> String {
        export(&self.item.value).to_string().chars().take(MAX_QUOTED).collect()
    }

    /// Whether `--set` gave it.
    pub fn is_override(&self) -> bool {
        matches!(self.item.origin, Origin::Override(_))
    }

    /// `problem` is the rest of a sentence that starts with the key.
    pub fn error(&self, problem: impl AsRef<str>, remedy: impl Into<String>) -> InputError {
        self.item.origin.error(format!("`{}` {}", self.name, problem.as_ref()), remedy.into())
    }

    /// The error for a value that is not what `wanted` describes.
    pub fn expected(&self, wanted: impl AsRef<str>) -> InputError {
        self.error(format!("cannot be {}", self.written()), format!("use {}", wanted.as_ref()))
    }

    pub fn text(&self) -> Result<String> {
        match &self.item.value {
            Value::Text(text) => Ok(text.clone()),
            _ => Err(self.expected("text in quotes")),
        }
    }

    /// A name, written as text or as a whole number.
    pub fn label(&self) -> Result<String> {
        match &self.item.value {
            Value::Text(text) if !text.trim().is_empty() && !text.contains(char::is_control) => {
                Ok(text.clone())
            }
            Value::Whole(whole) => Ok(whole.to_string()),
            _ => Err(self.expected("a whole number, or one line of text in quotes")),
        }
    }

    pub fn flag(&self) -> Result<bool> {
        match self.item.value {
            Value::Flag(flag) => Ok(flag),
            _ => Err(self.expected("true or false")),
        }
    }

    pub fn whole<T: TryFrom<i64> + PartialOrd + std::fmt::Display>(
        &self,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        let whole = match self.item.value {
            Value::Whole(whole) => Some(whole),
            Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
                Some(number as i64)
            }
            _ => None,
        };
        let allowed =
            whole.and_then(|whole| T::try_from(whole).ok()).filter(|whole| range.contains(whole));
        allowed.ok_or_else(|| {
            self.expected(format!("a whole number from {} to {}", range.start(), range.end()))
        })
    }

    /// The value if it is a plain number.
    pub fn as_number(&self) -> Option<f64> {
        match self.item.value {
            Value::Whole(whole) => Some(whole as f64),
            Value::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn number(&self, range: RangeInclusive<f64>) -> Result<f64> {
        let allowed = self.as_number().filter(|number| range.contains(number));
        allowed.ok_or_else(|| {
            self.expected(format!("a number from {} to {}", range.start(), range.end()))
        })
    }

    /// A number in the first of `units`, or text with any of them. The result is in the first.
    pub fn quantity(&self, units: &[Unit], range: RangeInclusive<f64>) -> Result<f64> {
        let written = self.as_number().or_else(|| quantity::parse(&self.text().ok()?, units));
        written.filter(|number| range.contains(number)).ok_or_else(|| {
            let symbols: Vec<&str> = units.iter().map(|unit| unit.0).collect();
            let (low, high, base) = (range.start(), range.end(), symbols[0]);
            self.expected(format!(
                "a number from {low} to {high} {base}, or text with one of the units {}",
                symbols.join(", ")
            ))
        })
    }

    /// A number from 0 to 1, or a percentage such as "30%".
    pub fn share(&self) -> Result<f64> {
        let written =
            self.as_number().or_else(|| quantity::parse(&self.text().ok()?, &[Unit("%", 0.01)]));
        written
            .filter(|share| (0.0..=1.0).contains(share))
            .ok_or_else(|| self.expected("a share from 0 to 1, or a percentage such as \"30%\""))
    }

    /// Seconds, from zero to the longest run.
    pub fn seconds(&self) -> Result<f64> {
        self.seconds_within(0.0..=limits::DURATION_S)
    }

    pub fn seconds_within(&self, range: RangeInclusive<f64>) -> Result<f64> {
        let written = self.as_number().or_else(|| quantity::parse_seconds(&self.text().ok()?));
        let seconds = written.ok_or_else(|| {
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

    /// What `choices` has under the written name.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let written = self.text().unwrap_or_default();
        let chosen = choices.iter().find(|(name, _)| *name == written).map(|(_, value)| *value);
        chosen.ok_or_else(|| {
            self.error(
                format!("cannot be {}", self.written()),
                suggest(&written, choices.iter().map(|(name, _)| *name)),
            )
        })
    }

    /// The entries of a list. Anything else is a list of itself.
    pub fn list(&self) -> Vec<Field> {
        match &self.item.value {
            Value::List(items) => {
                items.iter().map(|item| Self::new(self.name.clone(), item.clone())).collect()
            }
            _ => vec![self.clone()],
        }
    }

    /// One value, or `[least, most]`, each read by `read`.
    pub fn interval(&self, read: impl Fn(&Field) -> Result<f64>) -> Result<[f64; 2]> {
        match self.list().iter().map(read).collect::<Result<Vec<f64>>>()?[..] {
            [only] => Ok([only, only]),
            [least, most] if least <= most => Ok([least, most]),
            _ => Err(self.expected("one value, or [least, most]")),
        }
    }
}
