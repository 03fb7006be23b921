//! The published variants of OLSR.

mod cel;
mod combinations;
mod etm;
mod field;
mod geo_cost;
mod recovery;
mod sstb;
mod willingness;
mod wire;
