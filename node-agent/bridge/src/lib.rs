//! Joins boards on serial ports to a meshbed controller.
