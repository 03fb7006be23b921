//! The kinds of file that users bring, each with its right result.

mod graphs;
mod tables;
mod tracks;
