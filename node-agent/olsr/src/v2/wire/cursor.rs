//! Reads fields from the front of a byte slice.

use super::WireError;

/// The bytes that are still to be read.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8], WireError> {
        self.0.split_off(..count).ok_or(WireError::Truncated)
    }

    pub fn byte(&mut self) -> Result<u8, WireError> {
        self.0.split_off_first().copied().ok_or(WireError::Truncated)
    }

    pub fn word(&mut self) -> Result<u16, WireError> {
        Ok(u16::from_be_bytes([self.byte()?, self.byte()?]))
    }

    /// Reads an optional field, which is present only if `flag` is set in `flags`.
    pub fn flagged<T>(
        &mut self,
        flags: u8,
        flag: u8,
        read: impl FnOnce(&mut Self) -> Result<T, WireError>,
    ) -> Result<Option<T>, WireError> {
        if flags & flag == 0 { Ok(None) } else { read(self).map(Some) }
    }
}
