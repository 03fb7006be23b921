//! What an agent does on its device.
