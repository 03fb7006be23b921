//! The keys of one table.

use meshbed_input::{InputError, suggest};

use super::{Entry, Field, Item, Origin, Value, import};
use crate::Result;

pub(crate) struct Section<'a> {
    /// The dotted path. Empty at the top.
    name: String,
    origin: Origin,
    entries: &'a mut Vec<Entry>,
}

impl<'a> Section<'a> {
    pub(super) fn new(name: String, origin: Origin, entries: &'a mut Vec<Entry>) -> Self {
        Self { name, origin, entries }
    }

    /// Refuses any other key. Call it first, so that a misspelt key is not reported as missing.
    pub fn allow(&self, keys: &[&str]) -> Result<()> {
        match self.entries.iter().find(|entry| !keys.contains(&entry.key.as_str())) {
            Some(entry) => {
                let message = format!("unknown key `{}`", self.path(&entry.key));
                Err(entry.key_origin.error(message, suggest(&entry.key, keys.iter().copied())))
            }
            None => Ok(()),
        }
    }

    /// Refuses keys that belong to another choice of `selector`, such as another model.
    ///
    /// If `--set` made the choice, the file cannot be blamed: its keys are dropped with a warning.
    pub fn allow_for(
        &mut self,
        selector: &Field,
        keys: &[&str],
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let chosen = format!("{} = {}", selector.name(), selector.written());
        for entry in std::mem::take(self.entries) {
            let path = self.path(&entry.key);
            if keys.contains(&entry.key.as_str()) {
                self.entries.push(entry);
            } else if selector.is_override() && matches!(entry.key_origin, Origin::File(..)) {
                warnings.push(format!("`{path}` has no effect with {chosen}"));
            } else {
                let remedy = format!("remove it; the keys here are {}", keys.join(", "));
                return Err(entry
                    .key_origin
                    .error(format!("`{path}` has no effect with {chosen}"), remedy));
            }
        }
        Ok(())
    }

    pub fn get(&self, key: &str) -> Option<Field> {
        let entry = self.entries.iter().find(|entry| entry.key == key)?;
        Some(Field::new(self.path(key), entry.item.clone()))
    }

    /// `example` is a value to suggest.
    pub fn require(&self, key: &str, example: &str) -> Result<Field> {
        self.get(key).ok_or_else(|| {
            self.error(
                format!("`{}` is missing", self.path(key)),
                format!("add a line such as: {key} = {example}"),
            )
        })
    }

    /// The value of `key`, which becomes `default` if it is not given.
    pub fn or(&mut self, key: &str, default: impl Into<toml::Value>) -> Field {
        let name = self.path(key);
        Field::new(name, self.item_or(key, default.into()).clone())
    }

    /// Every key with its value.
    pub fn fields(&self) -> Vec<(String, Field)> {
        self.entries
            .iter()
            .map(|entry| (entry.key.clone(), Field::new(self.path(&entry.key), entry.item.clone())))
            .collect()
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|entry| entry.key == key)
    }

    /// The table under `key`, which is empty if it is not given.
    pub fn section(&mut self, key: &str) -> Result<Section<'_>> {
        let name = self.path(key);
        let remedy = format!("start it with the line [{name}]");
        as_section(name, self.item_or(key, toml::Table::new().into()), &remedy)
    }

    /// The `[[key]]` tables.
    pub fn sections(&mut self, key: &str) -> Result<Vec<Section<'_>>> {
        let name = self.path(key);
        let remedy = format!("start each entry with the line [[{name}]], in double brackets");
        match self.entries.iter_mut().find(|entry| entry.key == key).map(|entry| &mut entry.item) {
            None => Ok(Vec::new()),
            Some(Item { value: Value::List(items), .. }) => {
                items.iter_mut().map(|item| as_section(name.clone(), item, &remedy)).collect()
            }
            Some(Item { origin, .. }) => {
                Err(origin.error(format!("`{name}` must be a list of tables"), remedy))
            }
        }
    }

    /// Empties this table, so that [`Self::drop_discarded`] takes it out of the resolved experiment.
    pub fn discard(&mut self) {
        self.entries.clear();
    }

    /// Removes the `[[key]]` tables that were discarded.
    pub fn drop_discarded(&mut self, key: &str) {
        for entry in self.entries.iter_mut().filter(|entry| entry.key == key) {
            if let Value::List(items) = &mut entry.item.value {
                items.retain(
                    |item| !matches!(&item.value, Value::Table(entries) if entries.is_empty()),
                );
            }
        }
    }

    /// An error at the table's own line.
    pub fn error(&self, message: impl Into<String>, remedy: impl Into<String>) -> InputError {
        self.origin.error(message.into(), remedy.into())
    }

    fn item_or(&mut self, key: &str, default: toml::Value) -> &mut Item {
        let position =
            self.entries.iter().position(|entry| entry.key == key).unwrap_or_else(|| {
                self.entries.push(Entry {
                    key: key.to_owned(),
                    key_origin: self.origin.clone(),
                    item: import(default, &self.origin),
                });
                self.entries.len() - 1
            });
        &mut self.entries[position].item
    }

    fn path(&self, key: &str) -> String {
        if self.name.is_empty() { key.to_owned() } else { format!("{}.{key}", self.name) }
    }
}

fn as_section<'a>(name: String, item: &'a mut Item, remedy: &str) -> Result<Section<'a>> {
    match &mut item.value {
        Value::Table(entries) => Ok(Section::new(name, item.origin.clone(), entries)),
        _ => Err(item.origin.error(format!("`{name}` must be a table"), remedy.to_owned())),
    }
}
