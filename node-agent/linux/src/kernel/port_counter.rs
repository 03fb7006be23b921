//! Counts a routing daemon's packets, with nftables.

use anyhow::{Context, Result, bail};
use meshbed_node::DATA_PORT;
use nix::libc;

use super::nftables::{Hook, Step, Table};
use super::{Count, Interface};

const CHAIN: &str = "sent";

/// The UDP packets that this host has sent on the interface, without those of the flows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SentCounts {
    pub to_port: Count,
    pub to_other_ports: Count,
}

/// Counts the UDP packets, of either IP version, that this host sends to one port on an interface.
pub(crate) struct PortCounter {
    table: Table,
}

impl PortCounter {
    pub fn create(interface: &Interface, port: u16) -> Result<Self> {
        let create = || {
            let mut table =
                Table::create(libc::NFPROTO_INET, format!("meshbed-{}", interface.name))?;
            let mut batch = table.batch();
            batch.add_chain(CHAIN, Some(Hook::Output));
            for test in [Step::ToUdpPort(port), Step::ToUdpPort(DATA_PORT), Step::Udp] {
                batch.add_rule(CHAIN, &[Step::LeavesBy(interface.index), test, Step::Count]);
            }
            batch.commit().map(|()| Self { table })
        };
        create()
            .context("cannot count the daemon's packets (this needs the inet family of nf_tables)")
    }

    pub fn read(&mut self) -> Result<SentCounts> {
        let [to_port, flows, all] = self.table.counters(CHAIN)?[..] else {
            bail!("the counter of the daemon's packets has been removed")
        };
        Ok(SentCounts { to_port, to_other_ports: all - flows - to_port })
    }
}
