//! The nodes of a document's tree.

use toml::value::Datetime;

use super::{Entry, Origin, Table};

/// A value, and where it was written.
#[derive(Debug, Clone)]
pub struct Item {
    /// The value.
    pub value: Value,
    /// Where it was written.
    pub origin: Origin,
}

/// A TOML value.
#[derive(Debug, Clone)]
pub enum Value {
    /// A string.
    Text(String),
    /// An integer.
    Integer(i64),
    /// A floating-point number.
    Float(f64),
    /// `true` or `false`.
    Boolean(bool),
    /// A date, a time of day, or both.
    Datetime(Datetime),
    /// An array, which includes the tables under a repeated `[[heading]]`.
    List(Vec<Item>),
    /// A table.
    Table(Box<Table>),
}

impl Item {
    /// Converts a value that is not in the file, such as a default. Errors will point at `origin`.
    pub fn from_toml(value: toml::Value, origin: &Origin) -> Self {
        let value = match value {
            toml::Value::String(text) => Value::Text(text),
            toml::Value::Integer(integer) => Value::Integer(integer),
            toml::Value::Float(float) => Value::Float(float),
            toml::Value::Boolean(boolean) => Value::Boolean(boolean),
            toml::Value::Datetime(datetime) => Value::Datetime(datetime),
            toml::Value::Array(items) => {
                Value::List(items.into_iter().map(|item| Self::from_toml(item, origin)).collect())
            }
            toml::Value::Table(table) => {
                let entries = table
                    .into_iter()
                    .map(|(key, value)| Entry::new(key, Self::from_toml(value, origin)));
                return Table::new(origin.clone(), entries.collect()).into();
            }
        };
        Self { value, origin: origin.clone() }
    }

    /// The value as plain TOML, without its origins.
    pub fn to_toml(&self) -> toml::Value {
        match &self.value {
            Value::Text(text) => text.clone().into(),
            Value::Integer(integer) => (*integer).into(),
            Value::Float(float) => (*float).into(),
            Value::Boolean(boolean) => (*boolean).into(),
            Value::Datetime(datetime) => (*datetime).into(),
            Value::List(items) => toml::Value::Array(items.iter().map(Self::to_toml).collect()),
            Value::Table(table) => table.to_toml().into(),
        }
    }

    /// The elements, if the value is a list.
    pub fn as_list(&self) -> Option<&[Self]> {
        if let Value::List(items) = &self.value { Some(items) } else { None }
    }

    /// The table, if the value is a table.
    pub fn as_table(&self) -> Option<&Table> {
        if let Value::Table(table) = &self.value { Some(table) } else { None }
    }
}

impl From<Table> for Item {
    fn from(table: Table) -> Self {
        Self { origin: table.origin.clone(), value: Value::Table(Box::new(table)) }
    }
}
