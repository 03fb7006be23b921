//! The keys of one table.

use super::{Field, Item, Origin, Result, Value};
use crate::{InputError, InputErrorKind, suggest};

/// A TOML table, or a whole file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Table {
    /// The keys and their values, in the order in which they were written.
    pub entries: Vec<Entry>,
    /// The table's heading or braces. For a file's top-level table, the whole file.
    pub origin: Origin,
    /// The table was written in braces, rather than under a heading or with dotted keys.
    pub is_inline: bool,
    /// The dotted path that errors put before each key. [`Self::table_mut`] and
    /// [`Self::tables_mut`] set it; until then it is empty.
    path: String,
}

/// One key of a table, with its value.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Entry {
    /// The key, without quotes.
    pub key: String,
    /// Where the key was written.
    pub key_origin: Origin,
    /// The value.
    pub item: Item,
    /// The user did not write the entry: [`Table::get_or_insert`] or [`Table::table_mut`] added it.
    pub is_default: bool,
}

impl Entry {
    /// An entry that is not in the file. Errors about its key will point at the value's origin.
    pub fn new(key: impl Into<String>, item: Item) -> Self {
        Self { key: key.into(), key_origin: item.origin.clone(), item, is_default: false }
    }
}

impl Table {
    /// A table of `entries`. Errors about the table as a whole will point at `origin`.
    pub fn new(origin: Origin, entries: Vec<Entry>) -> Self {
        Self { entries, origin, is_inline: false, path: String::new() }
    }

    /// Fails at the first key that is not in `known`.
    ///
    /// Call this before reading any key, so that a misspelt key is not reported as a missing one.
    pub fn reject_unknown_keys(&self, known: &[&str]) -> Result<()> {
        match self.entries.iter().find(|entry| !known.contains(&entry.key.as_str())) {
            Some(Entry { key, key_origin, .. }) => {
                Err(key_origin.unknown_key(&self.path_of(key), suggest(key, known.iter().copied())))
            }
            None => Ok(()),
        }
    }

    /// Whether the table has `key`.
    pub fn has(&self, key: &str) -> bool {
        self.item(key).is_some()
    }

    /// The value of `key`, as a node of the tree.
    pub fn item(&self, key: &str) -> Option<&Item> {
        self.entries.iter().find(|entry| entry.key == key).map(|entry| &entry.item)
    }

    /// The value of `key`, ready to be read as a type.
    pub fn get(&self, key: &str) -> Option<Field> {
        Some(Field::new(self.path_of(key), self.item(key)?.clone()))
    }

    /// The value of a required `key`. If it is missing, the remedy suggests the TOML value `example`.
    pub fn require(&self, key: &str, example: &str) -> Result<Field> {
        self.get(key).ok_or_else(|| {
            let message = format!("`{}` is missing", self.path_of(key));
            let remedy = format!("add a line such as: {key} = {example}");
            self.error(message, remedy).with_kind(InputErrorKind::MissingKey)
        })
    }

    /// The value of `key`. If it is missing, `default` is inserted first, so that
    /// [`Self::to_toml`] shows every default that was used.
    pub fn get_or_insert(&mut self, key: &str, default: impl Into<toml::Value>) -> Field {
        Field::new(self.path_of(key), self.item_or_insert(key, default.into()).clone())
    }

    /// Every key with its value.
    pub fn fields(&self) -> Vec<(String, Field)> {
        let field = |entry: &Entry| Field::new(self.path_of(&entry.key), entry.item.clone());
        self.entries.iter().map(|entry| (entry.key.clone(), field(entry))).collect()
    }

    /// The table `[key]`. If it is missing, an empty one is inserted first.
    pub fn table_mut(&mut self, key: &str) -> Result<&mut Self> {
        let path = self.path_of(key);
        let remedy = format!("start it with the line [{path}]");
        as_table_mut(self.item_or_insert(key, toml::Table::new().into()), path, &remedy)
    }

    /// The tables `[[key]]`, of which there may be none.
    pub fn tables_mut(&mut self, key: &str) -> Result<Vec<&mut Self>> {
        let path = self.path_of(key);
        let remedy = format!("start each entry with the line [[{path}]], in double brackets");
        match self.entries.iter_mut().find(|entry| entry.key == key).map(|entry| &mut entry.item) {
            None => Ok(Vec::new()),
            Some(Item { value: Value::List(items), .. }) => {
                items.iter_mut().map(|item| as_table_mut(item, path.clone(), &remedy)).collect()
            }
            Some(Item { origin, .. }) => {
                Err(origin.error(format!("`{path}` must be a list of tables"), remedy))
            }
        }
    }

    /// The dotted path by which errors name `key`, such as `radio.range`.
    pub fn path_of(&self, key: &str) -> String {
        if self.path.is_empty() { key.to_owned() } else { format!("{}.{key}", self.path) }
    }

    /// An error at the table's heading.
    pub fn error(&self, message: impl Into<String>, remedy: impl Into<String>) -> InputError {
        self.origin.error(message, remedy)
    }

    /// An error at the value of `key`, or at the table's heading if the key is missing.
    pub fn error_at(
        &self,
        key: &str,
        message: impl Into<String>,
        remedy: impl Into<String>,
    ) -> InputError {
        self.item(key).map_or(&self.origin, |item| &item.origin).error(message, remedy)
    }

    /// The table as plain TOML, without its origins.
    pub fn to_toml(&self) -> toml::Table {
        self.entries.iter().map(|entry| (entry.key.clone(), entry.item.to_toml())).collect()
    }

    fn item_or_insert(&mut self, key: &str, default: toml::Value) -> &mut Item {
        let position = self.entries.iter().position(|entry| entry.key == key);
        let position = position.unwrap_or_else(|| {
            let entry = Entry::new(key, Item::from_toml(default, &self.origin));
            self.entries.push(Entry { is_default: true, ..entry });
            self.entries.len() - 1
        });
        &mut self.entries[position].item
    }
}

fn as_table_mut<'a>(item: &'a mut Item, path: String, remedy: &str) -> Result<&'a mut Table> {
    match &mut item.value {
        Value::Table(table) => {
            table.path = path;
            Ok(table)
        }
        _ => Err(item.origin.error(format!("`{path}` must be a table"), remedy)),
    }
}
