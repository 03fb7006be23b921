//! Exchangeable parts of a protocol, such as the MPR selector of OLSR.

use core::any::Any;
use core::fmt::Debug;

use crate::settings::{Parameter, SettingsError};
use crate::{Identity, Needs, Settings};

/// A kind of part. A protocol implements this for the type that such parts create, usually a boxed
/// trait object, and gets the chosen part from [`Settings::part`].
pub trait PartKind: 'static {
    /// The [`Kind::Choice`](crate::settings::Kind::Choice) parameter that chooses among these parts.
    fn chosen_by() -> &'static Parameter;
}

/// The registration of one exchangeable part, which creates a `T` for each node.
#[non_exhaustive]
pub struct Part<T> {
    /// The parameter value that chooses this part.
    pub name: &'static str,
    /// One line of help for `meshbed protocols`.
    pub summary: &'static str,
    /// The part's own parameters.
    pub parameters: &'static [&'static Parameter],
    /// The sensors that the part reads.
    pub needs: Needs,
    /// Rejects settings that the part cannot work with.
    pub check: fn(&Settings) -> Result<(), SettingsError>,
    /// Creates the part for one node.
    pub create: fn(&Settings, &Identity) -> T,
}

impl<T> Part<T> {
    /// A part that has no parameters and reads no sensors.
    pub const fn new(
        name: &'static str,
        summary: &'static str,
        create: fn(&Settings, &Identity) -> T,
    ) -> Self {
        Self { name, summary, parameters: &[], needs: Needs::NOTHING, check: |_| Ok(()), create }
    }

    /// Declares the part's own parameters.
    #[must_use]
    pub const fn with_parameters(mut self, parameters: &'static [&'static Parameter]) -> Self {
        self.parameters = parameters;
        self
    }

    /// Declares the sensors that the part reads.
    #[must_use]
    pub const fn with_needs(mut self, needs: Needs) -> Self {
        self.needs = needs;
        self
    }

    /// Adds a check that runs whenever this part is chosen.
    #[must_use]
    pub const fn with_check(mut self, check: fn(&Settings) -> Result<(), SettingsError>) -> Self {
        self.check = check;
        self
    }
}

impl<T> Debug for Part<T> {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        formatter.debug_struct("Part").field("name", &self.name).finish_non_exhaustive()
    }
}

/// A [`Part`] of any kind, as a [`Registry`](crate::Registry) holds it.
pub trait AnyPart: Any + Debug + Sync {
    /// See [`PartKind::chosen_by`].
    fn chosen_by(&self) -> &'static Parameter;
    /// See [`Part::name`].
    fn name(&self) -> &'static str;
    /// See [`Part::summary`].
    fn summary(&self) -> &'static str;
    /// See [`Part::parameters`].
    fn parameters(&self) -> &'static [&'static Parameter];
    /// See [`Part::needs`].
    fn needs(&self) -> Needs;
    /// Calls [`Part::check`].
    fn check(&self, settings: &Settings) -> Result<(), SettingsError>;
}

impl<T: PartKind> AnyPart for Part<T> {
    fn chosen_by(&self) -> &'static Parameter {
        T::chosen_by()
    }

    fn name(&self) -> &'static str {
        self.name
    }

    fn summary(&self) -> &'static str {
        self.summary
    }

    fn parameters(&self) -> &'static [&'static Parameter] {
        self.parameters
    }

    fn needs(&self) -> Needs {
        self.needs
    }

    fn check(&self, settings: &Settings) -> Result<(), SettingsError> {
        (self.check)(settings)
    }
}
