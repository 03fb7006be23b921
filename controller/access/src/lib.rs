//! Access control for a controller: which agents may join it, and who may use its API.
//!
//! - `secrets`: [`Secrets`], the certificate and the tokens that a controller generates.
//! - `admission`: [`AgentAcceptor`], which accepts agents' connections, and [`Origin`], which
//!   checks their join tokens.
//! - `accept_retry`: retrying and logging when the listener cannot accept a connection.

mod accept_retry;
mod admission;
mod secrets;

pub use admission::{AgentAcceptor, Connection, Origin};
pub use secrets::{Role, Secrets};

/// The former name of [`AgentAcceptor`].
#[deprecated(since = "0.3.0", note = "renamed to `AgentAcceptor`")]
pub type Doorway = AgentAcceptor;
