//! Who may join or use a controller.
//!
//! - `secrets`: [`Secrets`], the certificate and the tokens that a controller makes for itself.
//! - `admission`: [`Doorway`], which tells TLS from plain connections and checks join tokens.

mod admission;
mod secrets;

pub use admission::{Connection, Doorway, Origin};
pub use secrets::{Role, Secrets};
