//! Splitting an untrusted byte stream into lines.

/// Longer than gpsd's longest report, which lists every satellite in view.
const MAX_LINE_BYTES: usize = 32 * 1024;

/// A line splitter. It drops any line longer than [`MAX_LINE_BYTES`], so its memory is bounded.
#[derive(Default)]
pub(super) struct Lines {
    partial: Vec<u8>,
    overlong: bool,
}

impl Lines {
    /// Calls `on_line` with each line that `bytes` complete.
    pub fn split(&mut self, bytes: &[u8], mut on_line: impl FnMut(&[u8])) {
        for piece in bytes.split_inclusive(|byte| *byte == b'\n') {
            self.overlong |= self.partial.len() + piece.len() > MAX_LINE_BYTES;
            if !self.overlong {
                self.partial.extend_from_slice(piece);
            }
            if piece.ends_with(b"\n") {
                if !std::mem::take(&mut self.overlong) {
                    on_line(self.partial.trim_ascii_end());
                }
                self.partial.clear();
            }
        }
    }
}
