//! A run is the experiment that its user asked for, or says how it differs.
