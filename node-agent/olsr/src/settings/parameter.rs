//! What a parameter is, and which values it takes.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::SettingsError;
use crate::{Prefix, limits};

/// One constant of a protocol that an experiment may set.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Parameter {
    /// The key under `[protocol]`.
    pub name: &'static str,
    /// The values that it takes.
    pub kind: Kind,
    /// Its value unless the preset or the experiment gives another.
    pub fallback: Fallback,
    /// One line on what it does.
    pub help: &'static str,
    /// The parameter and value that switch on the part that this one tunes.
    pub only_with: Option<(&'static Parameter, &'static str)>,
}

/// The values that a parameter takes. Ranges include both ends.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Kind {
    /// Seconds, from the first number to the second.
    Duration(f64, f64),
    /// A whole number.
    Integer(u32, u32),
    /// Any number.
    Number(f64, f64),
    /// True or false.
    Flag,
    /// One of the names that the function lists.
    Choice(fn() -> Vec<&'static str>),
    /// Networks such as `192.168.5.0/24`, separated by spaces.
    Networks,
}

/// A default value.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Fallback {
    /// This number, or this many seconds.
    Number(f64),
    /// True or false.
    Flag(bool),
    /// This text.
    Text(&'static str),
    /// A multiple of another parameter.
    Times(f64, &'static Parameter),
}

/// A parameter's value.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A number, or seconds.
    Number(f64),
    /// True or false.
    Flag(bool),
    /// A choice, or networks.
    Text(String),
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(formatter),
            Self::Flag(flag) => flag.fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Duration(min, max) => write!(formatter, "a duration from {min}s to {max}s"),
            Self::Integer(min, max) => write!(formatter, "a whole number from {min} to {max}"),
            Self::Number(min, max) => write!(formatter, "a number from {min} to {max}"),
            Self::Flag => write!(formatter, "true or false"),
            Self::Choice(choices) => write!(formatter, "one of {}", choices().join(", ")),
            Self::Networks => write!(formatter, "a list of networks such as 192.168.5.0/24"),
        }
    }
}

impl Parameter {
    /// A parameter that every combination of parts has.
    pub const fn new(
        name: &'static str,
        kind: Kind,
        fallback: Fallback,
        help: &'static str,
    ) -> Self {
        Self { name, kind, fallback, help, only_with: None }
    }

    /// Ties the parameter to the part that `part` switches on with the value `choice`.
    #[must_use]
    pub const fn only_with(mut self, part: &'static Parameter, choice: &'static str) -> Self {
        self.only_with = Some((part, choice));
        self
    }

    /// Text that is not of the parameter's kind stays text, for [`Self::check`] to refuse.
    pub(super) fn parse(&self, text: &str) -> Value {
        let parsed = match self.kind {
            Kind::Duration(..) | Kind::Integer(..) | Kind::Number(..) => {
                text.parse().ok().map(Value::Number)
            }
            Kind::Flag => text.parse().ok().map(Value::Flag),
            Kind::Choice(_) | Kind::Networks => None,
        };
        parsed.unwrap_or_else(|| Value::Text(text.into()))
    }

    pub(super) fn clamp(&self, number: f64) -> f64 {
        match self.kind {
            Kind::Duration(min, max) | Kind::Number(min, max) => number.clamp(min, max),
            _ => number,
        }
    }

    pub(super) fn check(&self, value: &Value) -> Result<(), SettingsError> {
        let allowed = match (self.kind, value) {
            (Kind::Duration(min, max) | Kind::Number(min, max), Value::Number(number)) => {
                (min..=max).contains(number)
            }
            (Kind::Integer(min, max), Value::Number(number)) => {
                let whole = *number as u32;
                f64::from(whole) == *number && (min..=max).contains(&whole)
            }
            (Kind::Flag, Value::Flag(_)) => true,
            (Kind::Choice(choices), Value::Text(text)) => choices().contains(&text.as_str()),
            (Kind::Networks, Value::Text(text)) => return self.check_networks(text),
            _ => false,
        };
        if allowed {
            return Ok(());
        }
        Err(SettingsError::new(
            self.name,
            format!("cannot be {value}"),
            format!("use {}", self.kind),
        ))
    }

    fn check_networks(&self, text: &str) -> Result<(), SettingsError> {
        if text.split_whitespace().count() > limits::ADVERTISED {
            let remedy = format!("list at most {}", limits::ADVERTISED);
            return Err(SettingsError::new(self.name, "is too long", remedy));
        }
        text.split_whitespace().try_for_each(|network| {
            network.parse::<Prefix>().map(drop).map_err(|error| {
                SettingsError::new(
                    self.name,
                    format!("cannot hold {network}: {error}"),
                    format!("use {}", self.kind),
                )
            })
        })
    }
}
