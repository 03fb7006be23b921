//! The published variants of OLSR.

mod cel;
mod combinations;
mod etm;
mod geo_cost;
mod layout;
mod recovery;
mod sstb;
mod willingness;
mod wire;
