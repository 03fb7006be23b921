//! Runs on devices that have joined, and the checks before them.
