//! Fleet files, and installing meshbed's agent on their devices.
