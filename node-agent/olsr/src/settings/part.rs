//! What experiments know of an exchangeable part of a protocol.

use super::{Parameter, Settings, SettingsError};
use crate::{Identity, Needs};

/// The registration of one MPR selector or willingness source. `T` is what it makes.
#[derive(Debug)]
#[non_exhaustive]
pub struct Part<T> {
    /// The value that chooses it.
    pub name: &'static str,
    /// One line on what it does.
    pub summary: &'static str,
    /// Its own parameters.
    pub parameters: &'static [&'static Parameter],
    /// The sensors that it reads.
    pub needs: Needs,
    /// Refuses settings that it cannot work with.
    pub check: fn(&Settings) -> Result<(), SettingsError>,
    /// Makes one for a node.
    pub create: fn(&Settings, &Identity) -> T,
}
