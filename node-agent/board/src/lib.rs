//! The logic of meshbed's firmware, without the chip.
