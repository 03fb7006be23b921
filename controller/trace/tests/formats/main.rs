//! Each format, read through the crate's public interface.

mod bonnmotion;
mod fcd;
mod gpx;
mod graph;
mod links;
mod ns2;
mod positions;
mod reading;
mod robustness;
mod saving;
mod table;
