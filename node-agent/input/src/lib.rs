//! What every reader of a user's file needs.
//!
//! - `error`: [`InputError`], which names the file, the place and the remedy.
//! - `file`: reading a file by its path.
//! - `suggestion`: "did you mean" for a misspelt name.
//! - `text`: bytes as people save them, decoded to a string.
//! - `toml`: the limits that every TOML file has.

mod error;
mod file;
mod suggestion;
mod text;
mod toml;

pub use error::{InputError, Place};
pub use file::{open_named_file, read_named_file};
pub use suggestion::suggest;
pub use text::{MAX_FILE_BYTES, decode_text, view_text};
pub use toml::{MAX_TOML_BYTES, check_toml, decode_toml};
