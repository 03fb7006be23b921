//! Accessors for the routing protocol that a plan names.

use crate::Protocol;

impl Protocol {
    /// The protocol name which means that an external routing daemon does the routing.
    pub const EXTERNAL: &str = "external";

    /// The value of one parameter.
    pub fn setting(&self, name: &str) -> Option<&str> {
        self.settings
            .iter()
            .find(|setting| setting.name == name)
            .map(|setting| setting.value.as_str())
    }

    /// The name of the daemon, if the protocol is [`Self::EXTERNAL`].
    pub fn daemon(&self) -> Option<&str> {
        (self.name == Self::EXTERNAL).then(|| self.setting("daemon").unwrap_or_default())
    }
}
