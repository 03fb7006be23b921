//! The former names of renamed items.

use crate::{Board, Deployment, Device, Failure, FlashCommand, Fleet, Ssh};

/// The former name of [`FlashCommand`].
#[deprecated(since = "0.3.0", note = "renamed to `FlashCommand`")]
pub type Flashing<'a> = FlashCommand<'a>;

impl FlashCommand<'_> {
    /// The former name of [`Self::run`].
    #[deprecated(since = "0.3.0", note = "renamed to `run`")]
    pub fn carry_out(&self, ssh: &Ssh) -> Result<(), Failure> {
        self.run(ssh)
    }
}

impl Deployment<'_> {
    /// The former name of [`Self::install`].
    #[deprecated(since = "0.3.0", note = "renamed to `install`")]
    pub fn carry_out(&self, join_line: &str) -> Result<Vec<String>, Failure> {
        self.install(join_line)
    }
}

impl Fleet {
    /// The former name of [`Self::host_of`].
    #[deprecated(since = "0.3.0", note = "renamed to `host_of`")]
    pub fn carrier(&self, board: &Board) -> Option<&Device> {
        self.host_of(board)
    }
}
