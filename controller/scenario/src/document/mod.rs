//! TOML values that remember where they were written, so that any error can show its line.
//!
//! - this file: the tree, from a file and from `--set`.
//! - `section`: the keys of one table.
//! - `field`: one value, read as a type.
//! - `quantity`: numbers with units.

mod field;
mod quantity;
mod section;

use std::ops::Range;
use std::rc::Rc;

use meshbed_input::{InputError, check_toml};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub(crate) use field::Field;
pub(crate) use quantity::{Unit, format_seconds};
pub(crate) use section::Section;

use crate::{Result, limits};

/// Keys of one `--set` path. TOML's parser has a like limit for files.
const MAX_DEPTH: usize = 16;

/// Where something was written.
#[derive(Debug, Clone)]
enum Origin {
    /// In the file's name and text, at these bytes.
    File(Rc<(String, String)>, Option<Range<usize>>),
    /// In this `--set` argument.
    Override(Rc<str>),
}

impl Origin {
    fn error(&self, message: String, remedy: String) -> InputError {
        match self {
            Self::File(file, Some(span)) => {
                InputError::new(&file.0, message, remedy).at(&file.1, span.clone())
            }
            Self::File(file, None) => InputError::new(&file.0, message, remedy),
            Self::Override(setting) => {
                InputError::new(&format!("--set {setting}"), message, remedy)
            }
        }
    }

    fn within(&self, span: Range<usize>) -> Self {
        match self {
            Self::File(file, _) => Self::File(Rc::clone(file), Some(span)),
            Self::Override(_) => self.clone(),
        }
    }
}

#[derive(Debug, Clone)]
struct Item {
    value: Value,
    origin: Origin,
}

#[derive(Debug, Clone)]
enum Value {
    Text(String),
    Whole(i64),
    Number(f64),
    Flag(bool),
    List(Vec<Item>),
    Table(Vec<Entry>),
}

#[derive(Debug, Clone)]
struct Entry {
    key: String,
    key_origin: Origin,
    item: Item,
}

/// An experiment file. Reading it writes each default in, so it ends up fully resolved.
pub(crate) struct Document {
    entries: Vec<Entry>,
    origin: Origin,
    /// What settings may still add.
    spare_bytes: usize,
}

fn line_at(text: &str, offset: usize) -> Option<&str> {
    text.lines().nth(text.get(..offset)?.matches('\n').count())
}

impl Document {
    pub fn parse(file: &str, text: &str) -> Result<Self> {
        check_toml(file, text)?;
        let origin = Origin::File(Rc::new((file.to_owned(), text.to_owned())), None);
        let table = DeTable::parse(text).map_err(|error| {
            let place = error.span().map_or(origin.clone(), |span| origin.within(span));
            let line = error.span().and_then(|span| line_at(text, span.start)).unwrap_or_default();
            let remedy = if line.contains(char::REPLACEMENT_CHARACTER) {
                "save the file as UTF-8"
            } else if line.contains(|letter: char| letter.is_whitespace() && !letter.is_ascii()) {
                "the line has a no-break or other special space: type plain spaces"
            } else {
                "write TOML: one `key = value` a line, with text and durations in straight quotes, such as \"2s\""
            };
            place.error(error.message().to_owned(), remedy.to_owned())
        })?;
        Ok(Self {
            entries: convert_table(table.into_inner(), &origin)?,
            origin,
            spare_bytes: limits::SETTING_BYTES,
        })
    }

    /// Applies `KEY=VALUE`. The key is a dotted path, in which numbers index lists. A value that is
    /// not TOML is text.
    pub fn set(&mut self, setting: &str) -> Result<()> {
        let too_much = || {
            let message = format!("settings can add at most {} MiB", limits::SETTING_BYTES >> 20);
            InputError::new("--set", message, "write them into the experiment file")
        };
        self.spare_bytes = self.spare_bytes.checked_sub(setting.len()).ok_or_else(too_much)?;
        let origin = Origin::Override(setting.into());
        let malformed = |problem: &str| {
            origin.error(
                problem.to_owned(),
                "write it like protocol.hello_interval=1s or traffic.0.rate=10".to_owned(),
            )
        };
        let (path, text) = setting.split_once('=').ok_or_else(|| malformed("there is no `=`"))?;
        let path = path.replace('[', ".").replace(']', "");
        let keys: Vec<&str> = path.split('.').map(str::trim).collect();
        if keys.len() > MAX_DEPTH || keys.contains(&"") {
            return Err(malformed("this is not a key"));
        }
        if text.trim_start().starts_with(['[', '{']) {
            check_toml("--set", &format!("value = {text}"))?;
        }
        let copies = count_targets(&self.entries, &keys).saturating_sub(1);
        self.spare_bytes =
            self.spare_bytes.checked_sub(copies * setting.len()).ok_or_else(too_much)?;
        let parsed =
            DeValue::parse(text.trim()).ok().and_then(|value| convert(value, &origin).ok());
        let item = parsed.unwrap_or_else(|| Item {
            value: Value::Text(text.trim().to_owned()),
            origin: origin.clone(),
        });

        let mut root = Item {
            value: Value::Table(std::mem::take(&mut self.entries)),
            origin: self.origin.clone(),
        };
        let outcome = replace(&mut root, &keys, &item);
        if let Value::Table(entries) = root.value {
            self.entries = entries;
        }
        outcome.map_err(|problem| malformed(&problem))
    }

    pub fn root(&mut self) -> Section<'_> {
        Section::new(String::new(), self.origin.clone(), &mut self.entries)
    }

    pub fn to_toml(&self) -> String {
        export_table(&self.entries).to_string()
    }
}

/// How many places [`replace`] would fill.
fn count_targets(entries: &[Entry], keys: &[&str]) -> usize {
    fn within(target: &Item, keys: &[&str]) -> usize {
        match (&target.value, keys.first().map(|key| key.parse::<usize>())) {
            (Value::Table(entries), Some(_)) => count_targets(entries, keys),
            (Value::List(items), Some(Ok(index))) => {
                items.get(index).map_or(1, |item| within(item, &keys[1..]))
            }
            (Value::List(items), Some(Err(_))) => items.iter().map(|item| within(item, keys)).sum(),
            _ => 1,
        }
    }
    let entry = entries.iter().find(|entry| Some(&entry.key.as_str()) == keys.first());
    entry.map_or(1, |entry| within(&entry.item, &keys[1..]))
}

fn replace(target: &mut Item, keys: &[&str], item: &Item) -> std::result::Result<(), String> {
    let Some((key, rest)) = keys.split_first() else {
        *target = item.clone();
        return Ok(());
    };
    match &mut target.value {
        Value::Table(entries) => {
            let position =
                entries.iter().position(|entry| entry.key == *key).unwrap_or_else(|| {
                    let empty =
                        Item { value: Value::Table(Vec::new()), origin: item.origin.clone() };
                    entries.push(Entry {
                        key: (*key).to_owned(),
                        key_origin: item.origin.clone(),
                        item: empty,
                    });
                    entries.len() - 1
                });
            replace(&mut entries[position].item, rest, item)
        }
        Value::List(items) => match key.parse::<usize>() {
            Ok(index) => {
                let count = items.len();
                replace(
                    items.get_mut(index).ok_or(format!(
                        "there is no entry {index}: the list has {count}, numbered from 0"
                    ))?,
                    rest,
                    item,
                )
            }
            // `traffic.rate=10` is for every flow.
            Err(_) => items.iter_mut().try_for_each(|each| replace(each, keys, item)),
        },
        _ => Err(format!("`{key}` is under a value that has no keys")),
    }
}

fn convert_table(table: DeTable<'_>, origin: &Origin) -> Result<Vec<Entry>> {
    let entries = table.into_iter().map(|(key, value)| {
        Ok(Entry {
            key_origin: origin.within(key.span()),
            key: key.into_inner().into_owned(),
            item: convert(value, origin)?,
        })
    });
    entries.collect()
}

fn convert(value: Spanned<DeValue<'_>>, origin: &Origin) -> Result<Item> {
    let origin = origin.within(value.span());
    let refuse = |message: &str, remedy: &str| origin.error(message.to_owned(), remedy.to_owned());
    let too_large = || refuse("this number is too large", "use one below 2^63");
    let value = match value.into_inner() {
        DeValue::String(text) if text.contains(char::REPLACEMENT_CHARACTER) => {
            return Err(refuse("this text is not in UTF-8", "save the file as UTF-8"));
        }
        DeValue::String(text) => Value::Text(text.into_owned()),
        DeValue::Integer(whole) => Value::Whole(
            i64::from_str_radix(whole.as_str(), whole.radix()).map_err(|_| too_large())?,
        ),
        DeValue::Float(number) => Value::Number(number.as_str().parse().map_err(|_| too_large())?),
        DeValue::Boolean(flag) => Value::Flag(flag),
        DeValue::Datetime(_) => {
            return Err(refuse(
                "no key takes a date or a time of day",
                "write a duration such as \"90s\", or put text in quotes",
            ));
        }
        DeValue::Array(items) => Value::List(
            items.into_iter().map(|item| convert(item, &origin)).collect::<Result<_>>()?,
        ),
        DeValue::Table(table) => Value::Table(convert_table(table, &origin)?),
    };
    Ok(Item { value, origin })
}

fn export_table(entries: &[Entry]) -> toml::Table {
    entries.iter().map(|entry| (entry.key.clone(), export(&entry.item.value))).collect()
}

fn export(value: &Value) -> toml::Value {
    match value {
        Value::Text(text) => text.clone().into(),
        Value::Whole(whole) => (*whole).into(),
        Value::Number(number) => (*number).into(),
        Value::Flag(flag) => (*flag).into(),
        Value::List(items) => {
            toml::Value::Array(items.iter().map(|item| export(&item.value)).collect())
        }
        Value::Table(entries) => export_table(entries).into(),
    }
}

fn import(value: toml::Value, origin: &Origin) -> Item {
    let value = match value {
        toml::Value::Integer(whole) => Value::Whole(whole),
        toml::Value::Float(number) => Value::Number(number),
        toml::Value::Boolean(flag) => Value::Flag(flag),
        toml::Value::Array(items) => {
            Value::List(items.into_iter().map(|item| import(item, origin)).collect())
        }
        toml::Value::Table(_) => Value::Table(Vec::new()),
        toml::Value::String(text) => Value::Text(text),
        toml::Value::Datetime(time) => Value::Text(time.to_string()),
    };
    Item { value, origin: origin.clone() }
}
