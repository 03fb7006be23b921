//! What every reader of a user's file needs.
//!
//! - `error`: [`InputError`], which names the file, the place and the remedy.
//! - `suggestion`: "did you mean" for a misspelt name.
//! - `text`: bytes as people save them, decoded to a string.

mod error;
mod suggestion;
mod text;

pub use error::{InputError, Place};
pub use suggestion::suggest;
pub use text::{MAX_FILE_BYTES, decode_text};
