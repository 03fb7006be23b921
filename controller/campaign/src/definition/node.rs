//! TOML values that remember where they were written.

use std::ops::Range;
use std::sync::Arc;

use meshbed_input::InputError;
use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

use crate::Result;

/// A place in the campaign file, or a flag that stands in for one.
#[derive(Debug, Clone)]
pub(crate) enum Origin {
    /// In the file's name and text, at these bytes.
    File(Arc<(String, String)>, Option<Range<usize>>),
    Flag(String),
}

#[derive(Clone)]
pub(super) struct Node<'a> {
    value: Spanned<DeValue<'a>>,
    pub origin: Origin,
}

pub(super) struct Entry<'a> {
    pub key: String,
    pub key_origin: Origin,
    pub node: Node<'a>,
}

impl Origin {
    pub fn error(&self, message: impl Into<String>, remedy: impl Into<String>) -> InputError {
        match self {
            Self::File(file, Some(span)) => {
                InputError::new(&file.0, message, remedy).at(&file.1, span.clone())
            }
            Self::File(file, None) => InputError::new(&file.0, message, remedy),
            Self::Flag(flag) => InputError::new(flag, message, remedy),
        }
    }

    pub fn offset(&self) -> usize {
        if let Self::File(_, Some(span)) = self { span.start } else { usize::MAX }
    }

    fn within(&self, span: Range<usize>) -> Self {
        match self {
            Self::File(file, _) => Self::File(Arc::clone(file), Some(span)),
            Self::Flag(_) => self.clone(),
        }
    }
}

impl<'a> Node<'a> {
    /// The whole of a file.
    pub fn parse(file: &str, text: &'a str) -> Result<Self> {
        let origin = Origin::File(Arc::new((file.to_owned(), text.to_owned())), None);
        let table = DeTable::parse(text).map_err(|error| {
            let place = error.span().map_or(origin.clone(), |span| origin.within(span));
            let start = text.floor_char_boundary(place.offset());
            let line = text.lines().nth(text[..start].matches('\n').count()).unwrap_or_default();
            let is_odd = |letter: char| letter.is_whitespace() && !letter.is_ascii();
            let remedy = if line.contains(is_odd) {
                "the line has a no-break or other special space: type plain spaces"
            } else {
                "write TOML in UTF-8: one `key = value` a line, with text in straight quotes"
            };
            place.error(error.message(), remedy)
        })?;
        Ok(Self { value: Spanned::new(table.span(), DeValue::Table(table.into_inner())), origin })
    }

    /// The value as plain TOML.
    pub fn value(&self) -> Result<toml::Value> {
        let value = toml::Value::deserialize(ValueDeserializer::from(self.value.clone()))
            .map_err(|error| self.origin.error(error.message(), "use a smaller number"))?;
        if value.to_string().contains(char::REPLACEMENT_CHARACTER) {
            return Err(self.origin.error("this text is not in UTF-8", "save the file as UTF-8"));
        }
        Ok(value)
    }

    pub fn text(&self) -> Result<String> {
        match self.value()? {
            toml::Value::String(text) if !text.trim().is_empty() => Ok(text),
            _ => Err(self.origin.error("this must be text", "write some, in quotes")),
        }
    }

    /// The entries of a list, or `None` for anything else.
    pub fn items(&self) -> Option<Vec<Self>> {
        Some(self.value.get_ref().as_array()?.iter().map(|item| self.child(item)).collect())
    }

    /// The entries of a table, in the file's order. `example` shows one.
    pub fn entries(&self, example: &str) -> Result<Vec<Entry<'a>>> {
        let not_a_table =
            || self.origin.error("this must be a table", format!("write it like {example}"));
        let table = self.value.get_ref().as_table().ok_or_else(not_a_table)?;
        let entries = table.iter().map(|(key, value)| Entry {
            key: key.get_ref().to_string(),
            key_origin: self.origin.within(key.span()),
            node: self.child(value),
        });
        Ok(entries.collect())
    }

    /// The entries of a table by their dotted paths, so that `a.b = 1` is the same as `"a.b" = 1`.
    /// A table in braces is a value.
    pub fn leaves(&self, example: &str) -> Result<Vec<Entry<'a>>> {
        let mut leaves = Vec::new();
        for entry in self.entries(example)? {
            if entry.node.value.get_ref().is_table() && !entry.node.is_in_braces() {
                let inner = entry.node.leaves(example)?.into_iter();
                leaves.extend(
                    inner.map(|leaf| Entry { key: format!("{}.{}", entry.key, leaf.key), ..leaf }),
                );
            } else {
                leaves.push(entry);
            }
        }
        leaves.sort_by_key(|leaf| leaf.key_origin.offset());
        Ok(leaves)
    }

    fn is_in_braces(&self) -> bool {
        let Origin::File(file, Some(span)) = &self.origin else { return false };
        file.1.as_bytes().get(span.start) == Some(&b'{')
    }

    fn child(&self, value: &Spanned<DeValue<'a>>) -> Self {
        Self { value: value.clone(), origin: self.origin.within(value.span()) }
    }
}
