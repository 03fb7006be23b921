//! OLSR's packets as `meshbed decode` shows them, in one module for each packet format.

pub(crate) mod rfc3626;
pub(crate) mod rfc5444;
