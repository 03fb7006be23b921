//! A streaming reader of XML elements that keeps their locations and detects a truncated file.

use std::borrow::Cow;

use meshbed_input::InputError;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::source::{Field, Source, quoted};

/// The deepest nesting that is read. The formats themselves need five levels.
const MAX_DEPTH: usize = 64;

const REPAIR: &str = "correct the XML, or export the file again";

/// A start tag.
#[derive(Debug)]
pub(crate) struct Element<'a> {
    source: Source<'a>,
    tag: BytesStart<'a>,
    /// How many elements are open, counting this one.
    depth: usize,
    /// The whole tag.
    pub place: &'a str,
}

/// An attribute's value or an element's text, with its escapes resolved.
#[derive(Debug)]
pub(crate) struct Text<'a> {
    value: Cow<'a, str>,
    place: &'a str,
}

impl Text<'_> {
    /// The text as a field, for the parsing methods of [`Source`].
    pub fn field(&self) -> Field<'_> {
        Field { value: self.value.trim(), place: self.place }
    }
}

impl Element<'_> {
    /// The name without its namespace prefix.
    pub fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    /// Returns an attribute's value, if the element has it.
    pub fn optional(&self, name: &str) -> Result<Option<Text<'_>>, InputError> {
        let malformed = |problem: &dyn std::fmt::Display| {
            self.source.error_at(self.place, format!("malformed attribute: {problem}"), REPAIR)
        };
        let mut found = None;
        // quick-xml's own duplicate check is off, because it takes quadratic time.
        for attribute in self.tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| malformed(&error))?;
            if attribute.key.into_inner() == name && found.replace(attribute).is_some() {
                return Err(malformed(&format_args!("`{name}` is given twice")));
            }
        }
        let Some(attribute) = found else {
            return Ok(None);
        };
        let place = if let Cow::Borrowed(raw) = attribute.value { raw } else { self.place };
        let value = attribute.normalized_value(XmlVersion::default());
        Ok(Some(Text { value: value.map_err(|error| malformed(&error))?, place }))
    }

    /// Returns an attribute's value, or an error if the element lacks it.
    pub fn required(&self, name: &str) -> Result<Text<'_>, InputError> {
        self.optional(name)?.ok_or_else(|| {
            let message = format!("this {} has no `{name}`", quoted(self.name()));
            self.source.error_at(self.place, message, format!("add `{name}=\"...\"`"))
        })
    }
}

/// Walks a file once, from [`Self::root`] through [`Self::child`] to [`Self::finish`].
#[derive(Debug)]
pub(crate) struct Document<'a> {
    source: Source<'a>,
    reader: Reader<&'a [u8]>,
    depth: usize,
}

impl<'a> Document<'a> {
    /// Opens the file, and reads up to its outermost element.
    pub fn root(source: Source<'a>) -> Result<(Self, Element<'a>), InputError> {
        let mut reader = Reader::from_str(source.text);
        reader.config_mut().expand_empty_elements = true;
        let mut document = Self { source, reader, depth: 0 };
        match document.element_at(1)? {
            Some(root) => Ok((document, root)),
            None => Err(source.error("the XML holds no element", REPAIR)),
        }
    }

    /// The next direct child of `parent`, skipping the unread contents of the previous child.
    /// Returns `None` at the end of `parent`. Do not call it for that parent again.
    pub fn child(&mut self, parent: &Element<'a>) -> Result<Option<Element<'a>>, InputError> {
        self.element_at(parent.depth + 1)
    }

    /// The text inside `element`, which must be the last one returned.
    pub fn text(&mut self, element: &Element<'a>) -> Result<Text<'a>, InputError> {
        let start = self.offset();
        let (mut value, mut end) = (String::new(), start);
        while self.depth >= element.depth {
            end = self.offset();
            match self.advance()? {
                (Event::Text(text), _) => value.push_str(&text.into_inner()),
                (Event::CData(text), _) => value.push_str(&text.into_inner()),
                (Event::GeneralRef(_), raw) => {
                    value.push_str(&quick_xml::escape::unescape(raw).unwrap_or(raw.into()));
                }
                _ => {}
            }
        }
        Ok(Text { value: value.into(), place: self.source.slice(start, end).trim() })
    }

    /// Rejects a second root element, which results from concatenating two files.
    pub fn finish(mut self) -> Result<(), InputError> {
        match self.element_at(1)? {
            None => Ok(()),
            Some(second) => Err(self.source.error_at(
                second.place,
                "a second XML document starts here",
                "move its content into the first",
            )),
        }
    }

    fn element_at(&mut self, depth: usize) -> Result<Option<Element<'a>>, InputError> {
        while self.depth + 1 >= depth {
            match self.advance()? {
                (Event::Start(tag), place) if self.depth == depth => {
                    return Ok(Some(Element { source: self.source, tag, depth, place }));
                }
                (Event::Eof, _) => break,
                _ => {}
            }
        }
        Ok(None)
    }

    fn advance(&mut self) -> Result<(Event<'a>, &'a str), InputError> {
        let source = self.source;
        let start = self.offset();
        let event = self.reader.read_event().map_err(|error| {
            source.error_at(
                source.slice(start, start + 1),
                format!("malformed XML: {error}"),
                REPAIR,
            )
        })?;
        let place = source.slice(start, self.offset());
        match event {
            Event::Start(_) if self.depth == MAX_DEPTH => {
                let message = format!("elements are nested more than {MAX_DEPTH} deep");
                return Err(source.error_at(place, message, REPAIR));
            }
            Event::Start(_) => self.depth += 1,
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Eof if self.depth > 0 => {
                return Err(source.error_at(
                    place,
                    "the file ends before its elements are closed",
                    "it was cut short: export it again, or add the closing tags",
                ));
            }
            _ => {}
        }
        Ok((event, place))
    }

    fn offset(&self) -> usize {
        usize::try_from(self.reader.buffer_position()).unwrap_or(usize::MAX)
    }
}
