//! Campaigns of meshbed experiments, and their statistics.
