//! Nodes that stop for a while, and traffic beyond what the radio model carries.
