//! Damaged spools, full disks and agents that share a name.
