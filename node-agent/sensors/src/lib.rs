//! Power and position sensors on Linux.
