//! Each format, read through the crate's public interface.

mod bonnmotion;
mod detection;
mod encodings;
mod fcd;
mod gpx;
mod graph;
mod links;
mod nmea;
mod ns2;
mod one;
mod plausibility;
mod positions;
mod reading;
mod robustness;
mod table;
