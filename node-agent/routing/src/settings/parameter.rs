//! What a parameter is, and which values it takes.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::SettingsError;
use crate::Prefix;

/// The most networks that a [`Kind::Networks`] parameter can list.
const MAX_NETWORKS: usize = 1024;

/// Declares parameters as documented statics, and a list of them all.
///
/// Each entry is `STATIC = "key", kind, default, "help"`, and may end with
/// `, with OTHER => "value"` (see [`Parameter::only_with`]) and `, since "version"` (see
/// [`Parameter::since`]). That is the parameter's only declaration: experiment files, campaigns,
/// `meshbed protocols` and agents all find it through the registry.
///
/// ```
/// use meshbed_routing::parameters;
/// use meshbed_routing::settings::{Fallback, Kind};
///
/// parameters! { PARAMETERS:
///     INTERVAL = "update_interval", Kind::Duration(0.1, 60.0), Fallback::Number(1.0),
///         "Time between updates.";
///     TIMEOUT = "route_timeout", Kind::Duration(0.1, 600.0), Fallback::Times(3.0, &INTERVAL),
///         "How long a route stays valid without an update.";
/// }
/// assert_eq!(PARAMETERS[1].name, "route_timeout");
/// ```
#[macro_export]
macro_rules! parameters {
    ($list:ident: $(
        $constant:ident = $name:literal, $kind:expr, $fallback:expr, $help:literal
        $(, with $part:expr => $choice:literal)? $(, since $version:literal)?;
    )*) => {
        $(
            #[doc = $help]
            pub static $constant: $crate::settings::Parameter =
                $crate::settings::Parameter::new($name, $kind, $fallback, $help)
                    $(.only_with(&$part, $choice))? $(.since($version))?;
        )*
        pub(crate) static $list: &[&$crate::settings::Parameter] = &[$(&$constant),*];
    };
}

/// One constant of a protocol that an experiment may set.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Parameter {
    /// The key under `[protocol]`.
    pub name: &'static str,
    /// The type and range of its values.
    pub kind: Kind,
    /// The default, which a preset or an experiment can override.
    pub fallback: Fallback,
    /// One line of help for `meshbed protocols`.
    pub help: &'static str,
    /// Another parameter, and the value that it must have for this parameter to take effect.
    pub only_with: Option<(&'static Parameter, &'static str)>,
    /// The release that added the parameter, if its protocol is older. See [`Self::since`].
    pub since: Option<&'static str>,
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
    /// One of the names that the function lists, or of a [`Part`](crate::Part) that is registered
    /// for this parameter.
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
    /// A parameter that always takes effect. [`parameters!`](crate::parameters) calls this.
    pub const fn new(
        name: &'static str,
        kind: Kind,
        fallback: Fallback,
        help: &'static str,
    ) -> Self {
        Self { name, kind, fallback, help, only_with: None, since: None }
    }

    /// Makes the parameter take effect only while the parameter `part` has the value `choice`.
    #[must_use]
    pub const fn only_with(mut self, part: &'static Parameter, choice: &'static str) -> Self {
        self.only_with = Some((part, choice));
        self
    }

    /// Marks a parameter that was added to an existing protocol in release `version`.
    ///
    /// An agent rejects a parameter that it does not know. A marked parameter is therefore left out
    /// of plans while it has its default value, and older agents can still run them. So the default
    /// must keep the behaviour that the protocol had before.
    #[must_use]
    pub const fn since(mut self, version: &'static str) -> Self {
        self.since = Some(version);
        self
    }

    /// Whether the parameter chooses a part of its protocol: it is a [`Kind::Choice`] that does not
    /// itself belong to a part. A run that changes one is labelled as a variant of its preset.
    pub fn chooses_a_part(&self) -> bool {
        matches!(self.kind, Kind::Choice(_)) && self.only_with.is_none()
    }

    /// Text that is not of the parameter's kind stays text, which [`Self::check`] then rejects.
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

    /// `choices` are the values of a [`Kind::Choice`], including those of registered parts.
    pub(super) fn check(&self, value: &Value, choices: &[&str]) -> Result<(), SettingsError> {
        let allowed = match (self.kind, value) {
            (Kind::Duration(min, max) | Kind::Number(min, max), Value::Number(number)) => {
                (min..=max).contains(number)
            }
            (Kind::Integer(min, max), Value::Number(number)) => {
                let whole = *number as u32;
                f64::from(whole) == *number && (min..=max).contains(&whole)
            }
            (Kind::Flag, Value::Flag(_)) => true,
            (Kind::Choice(_), Value::Text(text)) => choices.contains(&text.as_str()),
            (Kind::Networks, Value::Text(text)) => return self.check_networks(text),
            _ => false,
        };
        if allowed {
            return Ok(());
        }
        Err(SettingsError::new(
            self.name,
            format!("cannot be {value}"),
            format!("use {}", self.describe_values(choices)),
        ))
    }

    pub(crate) fn describe_values(&self, choices: &[&str]) -> String {
        match self.kind {
            Kind::Choice(_) => format!("one of {}", choices.join(", ")),
            kind => format!("{kind}"),
        }
    }

    fn check_networks(&self, text: &str) -> Result<(), SettingsError> {
        if text.split_whitespace().count() > MAX_NETWORKS {
            let remedy = format!("list at most {}", MAX_NETWORKS);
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
