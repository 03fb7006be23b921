//! Builds a document's tree from text.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Entry, Item, Origin, Result, Table, Value};
use crate::{InputErrorKind, check_toml};

impl Table {
    /// Parses a TOML file, after checking it against the limits of [`check_toml`].
    ///
    /// `file` is the name that errors show. Strings that contain U+FFFD are rejected, because
    /// [`decode_text`](crate::decode_text) puts that character in place of undecodable bytes.
    pub fn parse(file: &str, text: &str) -> Result<Self> {
        check_toml(file, text)?;
        let origin = Origin::file(file, text);
        let table = DeTable::parse(text).map_err(|error| {
            let place = error.span().map_or(origin.clone(), |span| origin.with_span(span));
            let line = place.offset().and_then(|offset| line_at(text, offset)).unwrap_or_default();
            place.error(error.message(), syntax_remedy(line)).with_kind(InputErrorKind::Syntax)
        })?;
        convert_table(table.into_inner(), &origin, text)
    }
}

impl Item {
    /// Parses one TOML value, such as `[1, 2]`, from the command-line argument `origin`.
    ///
    /// Returns `None` if `text` is not a valid value. The caller checks its size.
    pub fn parse_argument(text: &str, origin: &Origin) -> Option<Self> {
        convert(DeValue::parse(text).ok()?, origin, text).ok()
    }
}

fn line_at(text: &str, offset: usize) -> Option<&str> {
    text.lines().nth(text.get(..offset)?.matches('\n').count())
}

/// The remedy for a syntax error in `line`. It names the causes that are hard to see in an editor.
fn syntax_remedy(line: &str) -> &'static str {
    if line.contains(char::REPLACEMENT_CHARACTER) {
        "save the file as UTF-8"
    } else if line.contains(|character: char| character.is_whitespace() && !character.is_ascii()) {
        "the line has a no-break or other special space: type plain spaces"
    } else {
        "write TOML: one `key = value` per line, with text in straight quotes; a duration such as \"2s\" goes in quotes too"
    }
}

/// `origin` is the table's own, and `text` is what the parser's spans refer to.
fn convert_table(table: DeTable<'_>, origin: &Origin, text: &str) -> Result<Table> {
    let entries = table.into_iter().map(|(key, value)| {
        Ok(Entry {
            key_origin: origin.with_span(key.span()),
            key: key.into_inner().into_owned(),
            item: convert(value, origin, text)?,
            is_default: false,
        })
    });
    Ok(Table::new(origin.clone(), entries.collect::<Result<_>>()?))
}

fn convert(value: Spanned<DeValue<'_>>, parent: &Origin, text: &str) -> Result<Item> {
    let span = value.span();
    let origin = parent.with_span(span.clone());
    let too_large = || origin.error("this number is too large", "use one below 2^63");
    let value = match value.into_inner() {
        DeValue::String(string) if string.contains(char::REPLACEMENT_CHARACTER) => {
            return Err(origin.error("this text is not in UTF-8", "save the file as UTF-8"));
        }
        DeValue::String(string) => Value::Text(string.into_owned()),
        DeValue::Integer(integer) => Value::Integer(
            i64::from_str_radix(integer.as_str(), integer.radix()).map_err(|_| too_large())?,
        ),
        DeValue::Float(float) => Value::Float(float.as_str().parse().map_err(|_| too_large())?),
        DeValue::Boolean(boolean) => Value::Boolean(boolean),
        DeValue::Datetime(datetime) => Value::Datetime(datetime),
        DeValue::Array(items) => Value::List(
            items.into_iter().map(|item| convert(item, &origin, text)).collect::<Result<_>>()?,
        ),
        DeValue::Table(table) => {
            let mut table = convert_table(table, &origin, text)?;
            table.is_inline = text.as_bytes().get(span.start) == Some(&b'{');
            Value::Table(Box::new(table))
        }
    };
    Ok(Item { value, origin })
}
