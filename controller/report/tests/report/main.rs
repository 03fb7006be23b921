//! Charts and reports of made-up campaigns, read back as a browser or an editor would.

#![allow(clippy::unwrap_used)]

mod charts;
mod page;
mod sweep;
