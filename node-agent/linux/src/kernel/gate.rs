//! The link gate: an nftables filter on the mesh interface that drops all, some or none of each
//! sender's frames, so that the experiment's links are imposed on any medium.
//!
//! ```text
//! chain gate      ether saddr vmap @peers; drop
//! chain lossy-N   accept a random share of broadcasts and multicasts, and another of unicasts; drop
//! chain admitted  count the frames that passed
//! ```
//!
//! A link change updates one element of the map, however many peers there are.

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
/// A low priority number, so that the gate runs before any firewall.
const PRIORITY: i32 = -500;

/// The frames that have passed the gate.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Admitted {
    pub for_this_node: Count,
    pub overheard: Count,
    pub broadcast: Count,
}

pub(crate) struct GateTable {
    table: Table,
    installed: BTreeMap<HardwareAddress, Verdict>,
    /// The delivery ratios of lossy links. The chain `lossy-N` implements the entry at position N.
    lossy_chains: Vec<Passage>,
}

impl GateTable {
    /// Creates the empty table for `interface`, which locks out other agents.
    pub(super) fn claim(interface: &Interface) -> Result<Table> {
        Table::create(libc::NFPROTO_NETDEV, format!("meshbed-{}", interface.name)).map_err(|error| match error.kind() {
            ErrorKind::PermissionDenied | ErrorKind::AlreadyExists => anyhow!(
                "cannot take over {}: run the agent as root or with CAP_NET_ADMIN, and only one on an interface ({error})",
                interface.name
            ),
            _ => anyhow!("cannot create the link gate: it needs Linux 5.13 or later with nf_tables and its netdev family ({error})"),
        })
    }

    /// Checks that the kernel has the features that a gate needs, using a table that sees no frames.
    pub fn check_support() -> std::io::Result<()> {
        let name = format!("meshbed-check-{}", nix::unistd::gettid());
        let mut table = Table::create(libc::NFPROTO_NETDEV, name)?;
        let mut batch = table.batch();
        batch.add_map(PEERS);
        batch.add_chain(GATE, None);
        batch.add_rule(GATE, &[Step::LookUpSender(PEERS)]);
        batch.add_rule(GATE, &[Step::Chance(0.5), Step::Count]);
        batch.commit()
    }

    /// Creates a gate that drops every frame.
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
        Ok(Self { table, installed: BTreeMap::new(), lossy_chains: Vec::new() })
    }

    /// Accepts frames from these peers, at their links' delivery ratios, and from no others.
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
        let known = self.lossy_chains.iter().position(|known| *known == passage);
        let chain = format!("lossy-{}", known.unwrap_or(self.lossy_chains.len()));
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
                .context("cannot create a lossy link (this needs the kernel's nft_numgen)")?;
            self.lossy_chains.push(passage);
        }
        Ok(Verdict::GoTo(chain))
    }
}
