//! Reads the files that users write, and reports errors with their file, place and remedy.
//!
//! - [`document`]: TOML whose values remember where they were written.
//! - `error`: [`InputError`], the error type of every reader.
//! - `file`: reading a file by its path.
//! - `printable`: escaping control characters before text reaches a terminal.
//! - `suggestion`: "did you mean" for a misspelt name.
//! - `text`: decoding bytes to text, whatever their Unicode encoding and line endings.
//! - `toml_limits`: the size limits of every TOML file.
//!
//! # Example
//!
//! ```
//! use meshbed_input::document::Table;
//! use meshbed_input::{InputErrorKind, decode_text};
//!
//! let text = decode_text("node.toml", b"interval = \"500ms\"\r\nchanel = 6\r\n")?;
//! let table = Table::parse("node.toml", &text)?;
//!
//! let interval = table.require("interval", "\"2s\"")?;
//! assert_eq!(interval.seconds_within(0.1..=60.0)?, 0.5);
//!
//! let error = table.reject_unknown_keys(&["interval", "channel"]).unwrap_err();
//! assert_eq!(error.kind, InputErrorKind::UnknownKey);
//! assert_eq!(
//!     error.to_string(),
//!     "node.toml:2:1: unknown key `chanel`
//!   2 | chanel = 6
//!     | ^^^^^^
//!   help: did you mean `channel`?"
//! );
//! # Ok::<(), meshbed_input::InputError>(())
//! ```

pub mod document;
mod error;
mod file;
mod printable;
mod suggestion;
mod text;
mod toml_limits;

pub use error::{InputError, InputErrorKind, Place};
pub use file::{open_named_file, read_named_file};
pub use printable::{printable, printable_line};
pub use suggestion::{did_you_mean, suggest};
pub use text::{MAX_FILE_BYTES, decode_text, view_text};
pub use toml_limits::{MAX_TOML_BYTES, check_toml, decode_toml};
