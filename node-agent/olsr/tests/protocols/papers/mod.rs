//! The published variants of OLSR.
