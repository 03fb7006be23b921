//! Boards behind the serial bridge.
