//! Agents with power and position sensors.
