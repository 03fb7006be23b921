//! Devices, their checks and their links.
