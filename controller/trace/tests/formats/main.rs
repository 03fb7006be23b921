//! Each format, read through the crate's public interface.

mod bonnmotion;
mod encodings;
mod fcd;
mod gpx;
mod graph;
mod links;
mod ns2;
mod positions;
mod reading;
mod robustness;
mod table;
