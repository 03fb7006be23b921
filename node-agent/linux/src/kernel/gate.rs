//! The link gate: it drops or thins frames by their sender as they come in on the mesh interface.
//!
//! ```text
//! chain gate      ether saddr vmap @peers; drop
//! chain thin-N    to a group: accept one share, drop the rest; otherwise accept another; drop
//! chain admitted  counters
//! ```
//!
//! A link change is one element of the map, however many peers there are.

use std::collections::BTreeMap;
use std::io::ErrorKind;

use anyhow::{Context, Result, anyhow, bail};
use meshbed_node::Passage;
use nix::libc;

use super::nftables::{BATCH_MESSAGES, Hook, Step, Table, Verdict};
use super::{Count, HardwareAddress, Interface};

const PEERS: &str = "peers";
const GATE: &str = "gate";
const ADMITTED: &str = "admitted";
/// Ahead of any firewall.
const PRIORITY: i32 = -500;

/// The frames that the gate has let in.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Admitted {
    pub for_this_node: Count,
    pub overheard: Count,
    pub broadcast: Count,
}

pub(crate) struct GateTable {
    table: Table,
    installed: BTreeMap<HardwareAddress, Verdict>,
    /// The chain `thin-N` is for the passage at position N.
    thinning: Vec<Passage>,
}

impl GateTable {
    /// Takes the table of `interface`, empty, so that no other agent can.
    pub(super) fn claim(interface: &Interface) -> Result<Table> {
        Table::create(libc::NFPROTO_NETDEV, format!("meshbed-{}", interface.name)).map_err(|error| match error.kind() {
            ErrorKind::PermissionDenied | ErrorKind::AlreadyExists => anyhow!(
                "cannot take over {}: run the agent as root or with CAP_NET_ADMIN, and only one on an interface ({error})",
                interface.name
            ),
            _ => anyhow!("cannot make the link gate: it needs Linux 5.13 or later with nf_tables and its netdev family ({error})"),
        })
    }

    /// Tries what a gate needs of the kernel, in a table that sees no frames.
    pub fn rehearse() -> std::io::Result<()> {
        let name = format!("meshbed-rehearsal-{}", nix::unistd::gettid());
        let mut table = Table::create(libc::NFPROTO_NETDEV, name)?;
        let mut batch = table.batch();
        batch.add_map(PEERS);
        batch.add_chain(GATE, None);
        batch.add_rule(GATE, &[Step::LookUpSender(PEERS)]);
        batch.add_rule(GATE, &[Step::Chance(0.5), Step::Count]);
        batch.commit()
    }

    /// A gate that is closed to everyone.
    pub fn create(interface: &Interface) -> Result<Self> {
        let mut table = Self::claim(interface)?;
        let mut batch = table.batch();
        batch.add_map(PEERS);
        batch.add_chain(GATE, Some(Hook::Ingress(&interface.name, PRIORITY)));
        batch.add_rule(GATE, &[Step::LookUpSender(PEERS)]);
        batch.add_rule(GATE, &[Step::Decide(Verdict::Drop)]);
        batch.add_chain(ADMITTED, Some(Hook::Ingress(&interface.name, PRIORITY + 1)));
        batch.add_rule(ADMITTED, &[Step::PacketType(libc::PACKET_HOST), Step::Count]);
        batch.add_rule(ADMITTED, &[Step::PacketType(libc::PACKET_OTHERHOST), Step::Count]);
        batch.add_rule(ADMITTED, &[Step::ToGroup, Step::Count]);
        batch.commit().context("cannot set up the link gate")?;
        Ok(Self { table, installed: BTreeMap::new(), thinning: Vec::new() })
    }

    /// Lets in the frames of these peers, and of no other.
    pub fn admit(&mut self, open: impl Iterator<Item = (HardwareAddress, Passage)>) -> Result<()> {
        let wanted: BTreeMap<HardwareAddress, Verdict> = open
            .map(|(peer, passage)| Ok((peer, self.verdict_for(passage)?)))
            .collect::<Result<_>>()?;
        let gone = self.installed.keys().filter(|peer| !wanted.contains_key(*peer));
        let changed = wanted.keys().filter(|peer| self.installed.get(*peer) != wanted.get(*peer));
        let peers: Vec<&HardwareAddress> = gone.chain(changed).collect();
        for part in peers.chunks(BATCH_MESSAGES / 2) {
            let mut batch = self.table.batch();
            for peer in part {
                if self.installed.contains_key(*peer) {
                    batch.delete_element(PEERS, peer);
                }
                if let Some(verdict) = wanted.get(*peer) {
                    batch.add_element(PEERS, peer, verdict);
                }
            }
            batch.commit().context("cannot change the link gate")?;
        }
        self.installed = wanted;
        Ok(())
    }

    pub fn admitted(&mut self) -> Result<Admitted> {
        match self.table.counters(ADMITTED).context("cannot read the link gate's counters")?[..] {
            [for_this_node, overheard, broadcast, ..] => {
                Ok(Admitted { for_this_node, overheard, broadcast })
            }
            _ => bail!("the link gate has been removed"),
        }
    }

    fn verdict_for(&mut self, passage: Passage) -> Result<Verdict> {
        if passage.broadcast >= 1.0 && passage.unicast >= 1.0 {
            return Ok(Verdict::Accept);
        }
        let known = self.thinning.iter().position(|known| *known == passage);
        let chain = format!("thin-{}", known.unwrap_or(self.thinning.len()));
        if known.is_none() {
            let mut batch = self.table.batch();
            batch.add_chain(&chain, None);
            batch.add_rule(
                &chain,
                &[Step::ToGroup, Step::Chance(passage.broadcast), Step::Decide(Verdict::Accept)],
            );
            batch.add_rule(&chain, &[Step::ToGroup, Step::Decide(Verdict::Drop)]);
            batch.add_rule(&chain, &[Step::Chance(passage.unicast), Step::Decide(Verdict::Accept)]);
            batch.add_rule(&chain, &[Step::Decide(Verdict::Drop)]);
            batch
                .commit()
                .context("cannot make a lossy link (this needs the kernel's nft_numgen)")?;
            self.thinning.push(passage);
        }
        Ok(Verdict::GoTo(chain))
    }
}
