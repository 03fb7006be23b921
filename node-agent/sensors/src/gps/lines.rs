//! Lines out of a stream that may hold anything.

/// Above gpsd's longest report, which lists every satellite in view.
const MAX_LINE_BYTES: usize = 32 * 1024;

/// A longer line is dropped whole, so the memory is bounded.
#[derive(Default)]
pub(super) struct Lines {
    partial: Vec<u8>,
    overlong: bool,
}

impl Lines {
    /// Gives `take` each line that `bytes` complete.
    pub fn split(&mut self, bytes: &[u8], mut take: impl FnMut(&[u8])) {
        for piece in bytes.split_inclusive(|byte| *byte == b'\n') {
            self.overlong |= self.partial.len() + piece.len() > MAX_LINE_BYTES;
            if !self.overlong {
                self.partial.extend_from_slice(piece);
            }
            if piece.ends_with(b"\n") {
                if !std::mem::take(&mut self.overlong) {
                    take(self.partial.trim_ascii_end());
                }
                self.partial.clear();
            }
        }
    }
}
