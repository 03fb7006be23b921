//! Charts and reports of made-up campaigns, read back as a browser or an editor would.

mod charts;
mod page;
mod sweep;
