//! Tables whose values remember their place in the file, also after they have been merged.

use std::ops::Range;

use meshbed_input::{InputError, suggest};
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

const REFERENCE: &str = "docs/fleet-files.md has the keys and their values";

pub(super) type Value<'a> = Spanned<DeValue<'a>>;

/// The file that errors point into.
#[derive(Clone, Copy)]
pub(super) struct Document<'a> {
    pub file: &'a str,
    pub text: &'a str,
}

#[derive(Clone)]
pub(super) struct Section<'a> {
    pub document: Document<'a>,
    pub span: Range<usize>,
    pub table: DeTable<'a>,
}

impl<'a> Document<'a> {
    pub fn parse(self) -> Result<Section<'a>, InputError> {
        let table = DeTable::parse(self.text).map_err(|error| {
            let remedy = "write TOML: KEY = VALUE, with text in quotes";
            self.error(error.span().unwrap_or_default(), error.message(), remedy)
        })?;
        Ok(Section { document: self, span: 0..0, table: table.into_inner() })
    }

    pub fn error(self, span: Range<usize>, message: &str, remedy: &str) -> InputError {
        InputError::new(self.file, message, remedy).at(self.text, span)
    }

    /// `value` as a type that checks itself.
    pub fn read<T: DeserializeOwned>(self, value: &Value<'a>) -> Result<T, InputError> {
        T::deserialize(ValueDeserializer::from(value.clone())).map_err(|error| {
            let span = error.span().unwrap_or(value.span());
            let mut quoted = error.message().split('`').skip(1).step_by(2);
            let first = quoted.next().unwrap_or_default();
            if error.message().starts_with("unknown ") {
                let (message, _) =
                    error.message().split_once(", ").unwrap_or((error.message(), ""));
                return self.error(span, &message.replace("field", "key"), &suggest(first, quoted));
            }
            // A check of a whole table opens its message with the key at fault.
            let table = find(value, &|_, table| table.span() == span).unwrap_or(value);
            let named = find(table, &|key, _| key == first && error.message().starts_with('`'));
            self.error(named.map_or(span, Spanned::span), error.message(), REFERENCE)
        })
    }
}

/// The first value within `value` that `is_wanted` by its key or itself.
fn find<'v, 'a>(
    value: &'v Value<'a>,
    is_wanted: &dyn Fn(&str, &Value<'a>) -> bool,
) -> Option<&'v Value<'a>> {
    match value.get_ref() {
        DeValue::Table(table) => table.iter().find_map(|(key, inner)| {
            is_wanted(key.get_ref(), inner).then_some(inner).or_else(|| find(inner, is_wanted))
        }),
        DeValue::Array(entries) => entries.iter().find_map(|entry| find(entry, is_wanted)),
        _ => None,
    }
}

impl<'a> Section<'a> {
    pub fn allow(&self, known: &[&str]) -> Result<(), InputError> {
        let Some(key) = self.table.keys().find(|key| !known.contains(&key.get_ref().as_ref()))
        else {
            return Ok(());
        };
        let remedy = suggest(key.get_ref(), known.iter().copied());
        Err(self.document.error(key.span(), &format!("unknown key `{}`", key.get_ref()), &remedy))
    }

    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, InputError> {
        self.table.get(key).map(|value| self.document.read(value)).transpose()
    }

    pub fn require<T: DeserializeOwned>(&self, key: &str, example: &str) -> Result<T, InputError> {
        let remedy = format!("add it, as in {key} = \"{example}\"");
        self.get(key)?.ok_or_else(|| self.error(key, &format!("`{key}` is missing"), &remedy))
    }

    /// A fault at the value of `key` or, if it has none, at the heading.
    pub fn error(&self, key: &str, message: &str, remedy: &str) -> InputError {
        let span = self.table.get(key).map_or(self.span.clone(), Spanned::span);
        self.document.error(span, message, remedy)
    }

    /// The tables `[[key]]`.
    pub fn list(&self, key: &str) -> Result<Vec<Self>, InputError> {
        let Some(value) = self.table.get(key) else { return Ok(Vec::new()) };
        let section = |entry: &Value<'a>| {
            let table = entry.get_ref().as_table()?.clone();
            Some(Self { document: self.document, span: entry.span(), table })
        };
        let sections =
            value.get_ref().as_array().and_then(|list| list.iter().map(section).collect());
        sections.ok_or_else(|| {
            let remedy = format!("open each with [[{key}]], in double brackets");
            self.error(key, &format!("`{key}` must be a list of tables"), &remedy)
        })
    }

    /// The `keys` of `defaults`, with those of this section laid over them.
    pub fn over(&self, defaults: &Self, keys: &[&str]) -> Self {
        let mut table = DeTable::new();
        for layer in [defaults, self] {
            let chosen = keys.iter().filter_map(|key| layer.table.get_key_value(*key));
            lay_over(&mut table, chosen.map(|(key, value)| (key.clone(), value.clone())).collect());
        }
        Self { document: self.document, span: self.span.clone(), table }
    }

    pub fn into_value(self) -> Value<'a> {
        Spanned::new(self.span, DeValue::Table(self.table))
    }
}

/// Tables merge key by key, and `false` takes away what lies below.
fn lay_over<'a>(below: &mut DeTable<'a>, above: DeTable<'a>) {
    for (key, value) in above {
        let span = value.span();
        match (below.remove(&key).map(Spanned::into_inner), value.into_inner()) {
            (_, DeValue::Boolean(false)) => {}
            (Some(DeValue::Table(mut table)), DeValue::Table(above)) => {
                lay_over(&mut table, above);
                below.insert(key, Spanned::new(span, DeValue::Table(table)));
            }
            (_, value) => drop(below.insert(key, Spanned::new(span, value))),
        }
    }
}
