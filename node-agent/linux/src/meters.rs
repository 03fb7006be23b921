//! What the agent measures for each sample: CPU time, memory, dropped packets, and airtime estimated
//! from frame counts.

use std::time::Duration;

use anyhow::{Context, Result};
use meshbed_node::Meters;
use meshbed_node::airtime::{Airtime, Rate};
use meshbed_proto::{HostUsage, Radio};
use netlink_socket2::NetlinkSocket;
use nix::time::ClockId;
use nix::unistd::{SysconfVar, sysconf};

use crate::kernel::{Admitted, Count, GateTable, Interface, Statistics};

pub(crate) struct MeterReader {
    interface: Interface,
    netlink: NetlinkSocket,
    unicast: Rate,
    broadcast: Rate,
    at_start: Statistics,
    cpu_at_start_us: Option<u64>,
    /// What earlier agents reported in this run, before an outage.
    before_outage: HostUsage,
    reads_queue: bool,
}

impl MeterReader {
    pub fn new(interface: Interface, radio: &Radio, reads_queue: bool) -> Result<Self> {
        let rate = |kbps: u32| {
            Rate::from_kbps(kbps).with_context(|| format!("802.11 has no rate of {kbps} kb/s"))
        };
        let mut netlink = NetlinkSocket::new();
        Ok(Self {
            unicast: rate(radio.unicast_kbps)?,
            broadcast: rate(radio.broadcast_kbps)?,
            at_start: interface.statistics(&mut netlink)?,
            cpu_at_start_us: cpu_us(),
            before_outage: HostUsage::default(),
            reads_queue,
            interface,
            netlink,
        })
    }

    /// Makes the totals continue from the node's last sample before an outage.
    pub fn resume(&mut self, before_outage: HostUsage) {
        self.before_outage = before_outage;
    }

    /// `broadcasts_sent` counts the broadcast routing packets, because the interface's statistics do not
    /// separate broadcasts from unicasts.
    pub fn read(
        &mut self,
        gate: &mut GateTable,
        broadcasts_sent: Count,
        socket_drops: u64,
    ) -> Result<Meters> {
        let statistics = self.interface.statistics(&mut self.netlink)?;
        let unicasts_sent = statistics.sent - self.at_start.sent - broadcasts_sent;
        let mut meters = Meters::default();
        meters.airtime = self.airtime(broadcasts_sent, unicasts_sent, gate.admitted()?);
        meters.queued_frames = self
            .reads_queue
            .then(|| self.interface.queued_packets(&mut self.netlink))
            .transpose()?;
        meters.queue_capacity = Some(statistics.queue_capacity);
        let used_us =
            cpu_us().zip(self.cpu_at_start_us).map(|(now_us, start_us)| now_us - start_us);
        let dropped = socket_drops + statistics.dropped.saturating_sub(self.at_start.dropped);
        meters.host = Some(HostUsage {
            cpu_us: used_us.map(|used_us| used_us.saturating_add(self.before_outage.cpu_us())),
            rss_bytes: resident_bytes(),
            dropped: dropped.saturating_add(self.before_outage.dropped),
        });
        Ok(meters)
    }

    /// The airtime that the counted frames would use on an idle channel, with one ACK for each unicast.
    fn airtime(&self, broadcasts_sent: Count, unicasts_sent: Count, admitted: Admitted) -> Airtime {
        let frames_us = |rate: Rate, count: Count| {
            count.packets * rate.data_us(count.bytes.checked_div(count.packets).unwrap_or(0))
        };
        let acknowledgements_us = |count: Count| count.packets * self.unicast.acknowledgement_us();
        Airtime {
            transmit_us: frames_us(self.broadcast, broadcasts_sent)
                + frames_us(self.unicast, unicasts_sent)
                + acknowledgements_us(admitted.for_this_node),
            receive_us: frames_us(self.broadcast, admitted.broadcast)
                + frames_us(self.unicast, admitted.for_this_node)
                + frames_us(self.unicast, admitted.overheard)
                + acknowledgements_us(unicasts_sent)
                + acknowledgements_us(admitted.overheard),
        }
    }
}

fn cpu_us() -> Option<u64> {
    ClockId::CLOCK_PROCESS_CPUTIME_ID.now().ok().map(|time| Duration::from(time).as_micros() as u64)
}

fn resident_bytes() -> Option<u64> {
    let pages: u64 = std::fs::read_to_string("/proc/self/statm")
        .ok()?
        .split_whitespace()
        .nth(1)?
        .parse()
        .ok()?;
    Some(pages * sysconf(SysconfVar::PAGE_SIZE).ok()?? as u64)
}
