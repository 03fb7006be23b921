//! Where a key or a value was written.

use std::ops::Range;
use std::sync::Arc;

use crate::{InputError, InputErrorKind};

/// A place in a file, a whole file, or a command-line argument. It is cheap to clone.
#[derive(Debug, Clone)]
pub struct Origin {
    source: Arc<Source>,
    /// The bytes within a file's text. `None` for a whole file, and for an argument.
    span: Option<Range<usize>>,
}

#[derive(Debug)]
enum Source {
    File { name: String, text: String },
    Argument { flag: &'static str, value: Arc<str> },
}

impl Origin {
    /// The value of a command-line flag, such as the `seed=2` of `--set seed=2`.
    pub fn argument(flag: &'static str, value: &str) -> Self {
        Self { source: Arc::new(Source::Argument { flag, value: value.into() }), span: None }
    }

    pub(super) fn file(name: &str, text: &str) -> Self {
        let source = Source::File { name: name.to_owned(), text: text.to_owned() };
        Self { source: Arc::new(source), span: None }
    }

    /// Whether this is a command-line argument, rather than a file.
    pub fn is_argument(&self) -> bool {
        matches!(*self.source, Source::Argument { .. })
    }

    /// The byte offset in the file, for sorting by position. `None` for a whole file or an argument.
    pub fn offset(&self) -> Option<usize> {
        self.span.as_ref().map(|span| span.start)
    }

    /// The bytes `span` of the same file. An argument is always reported whole, so it is unchanged.
    #[must_use]
    pub fn with_span(&self, span: Range<usize>) -> Self {
        Self { source: Arc::clone(&self.source), span: (!self.is_argument()).then_some(span) }
    }

    /// An error at this place.
    pub fn error(&self, message: impl Into<String>, remedy: impl Into<String>) -> InputError {
        match (&*self.source, self.span.clone()) {
            (Source::File { name, text }, Some(span)) => {
                InputError::new(name, message, remedy).at(text, span)
            }
            (Source::File { name, .. }, None) => InputError::new(name, message, remedy),
            (Source::Argument { flag, value }, _) => InputError {
                argument: Some(Arc::clone(value)),
                ..InputError::new(&format!("{flag} {value}"), message, remedy)
            },
        }
    }

    /// The error for an unknown `key` that was written at this place.
    pub fn unknown_key(&self, key: &str, remedy: impl Into<String>) -> InputError {
        self.error(format!("unknown key `{key}`"), remedy).with_kind(InputErrorKind::UnknownKey)
    }
}
