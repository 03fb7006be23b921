//! The papers' campaigns.
