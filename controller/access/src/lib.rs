//! Who may join or use a meshbed controller.
