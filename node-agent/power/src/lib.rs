//! INA219 power sensing and battery gauging, without I/O.
