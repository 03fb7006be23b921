//! OLSRv2.

pub(crate) mod settings;
pub mod wire;

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::{Address, Identity, Instant, Router, Settings, StartError};

pub(crate) fn start<A: Address>(
    _: &Settings,
    _: &Identity,
    _: Vec<A>,
    _: Instant,
) -> Result<Box<dyn Router>, StartError> {
    Err(StartError::Interfaces)
}
