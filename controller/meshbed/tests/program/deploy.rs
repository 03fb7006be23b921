//! Installing agents on devices.
