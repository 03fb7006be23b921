//! Each format, read through the crate's public interface.

mod ns2;
mod reading;
