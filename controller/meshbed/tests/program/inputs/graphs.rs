//! Graphs of real networks, and packet captures.
