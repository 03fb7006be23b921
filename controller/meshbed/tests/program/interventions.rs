//! Interventions in a running run.
