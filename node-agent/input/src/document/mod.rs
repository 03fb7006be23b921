//! TOML whose keys and values remember where they were written, so that any error can show its
//! line.
//!
//! [`Table::parse`] reads a file into a tree. Read the tree key by key, with [`Table::get`] and the
//! methods of [`Field`], or into a serde type, with [`Item::deserialize`]. The tree can be edited
//! first, for example to apply `--set` or to merge defaults: each value keeps its own [`Origin`].
//!
//! - `origin`: [`Origin`], a place in a file or a command-line argument.
//! - `item`: [`Item`] and [`Value`], the nodes of the tree.
//! - `table`: [`Table`], the keys of one table.
//! - `field`: [`Field`], one value read as a number, a duration, a choice and so on.
//! - `quantity`: numbers with units.
//! - `parse`: building the tree from text.
//! - `deserialize`: reading the tree into a serde type.

mod deserialize;
mod field;
mod item;
mod origin;
mod parse;
mod quantity;
mod table;

pub use field::Field;
pub use item::{Item, Value};
pub use origin::Origin;
pub use quantity::{Unit, format_seconds};
pub use table::{Entry, Table};

type Result<T> = std::result::Result<T, crate::InputError>;
