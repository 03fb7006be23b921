//! Clocks that drift, stop or jump.
