//! When a flow's packets are due.

use crate::Flow;

impl Flow {
    /// The experiment time of packet `sequence`, counted from 0. `None` once the flow has stopped.
    ///
    /// Each time is calculated from the flow's start, so rounding errors do not accumulate.
    pub fn due_us(&self, sequence: u32) -> Option<u64> {
        let offset_us = f64::from(sequence) * 1e6 / self.packets_per_second;
        let due_us = self.start_us.saturating_add((offset_us + 0.5) as u64);
        (self.packets_per_second > 0.0 && sequence < u32::MAX && due_us < self.stop_us)
            .then_some(due_us)
    }

    /// How many packets the flow sends.
    pub fn packet_count(&self) -> u32 {
        let (mut sent, mut not_sent) = (0, u32::MAX);
        while sent < not_sent {
            let middle = sent.midpoint(not_sent);
            if self.due_us(middle).is_some() {
                sent = middle + 1;
            } else {
                not_sent = middle;
            }
        }
        sent
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flow(packets_per_second: f64, start_us: u64, stop_us: u64) -> Flow {
        Flow { packets_per_second, start_us, stop_us, ..Flow::default() }
    }

    #[test]
    fn the_start_is_included_and_the_stop_is_not() {
        assert_eq!(flow(4.0, 30_000_000, 119_000_000).packet_count(), 356);
        assert_eq!(flow(3.0, 0, 10_000_000).packet_count(), 30);
        assert_eq!(flow(0.1, 0, 30_000_000).packet_count(), 3);
        assert_eq!(flow(3.0, 5, 10_000_000).due_us(2), Some(666_672));
    }

    #[test]
    fn a_rate_that_is_not_positive_sends_nothing() {
        for rate in [0.0, -1.0, f64::NAN] {
            assert_eq!(flow(rate, 0, 1_000_000).packet_count(), 0);
        }
    }
}
