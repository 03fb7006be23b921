//! Just enough nftables for the link gate and for counting packets: one table, changed in batches.

use std::io;

use anyhow::Result;
use netlink_bindings::nftables::{
    Chained, CmpOps, ExprOps, MetaKeys, Nfgenmsg, NumgenTypes, PayloadBase, PushExprListAttrs,
    PushVerdictAttrs, Registers, Request, TableFlags, VerdictCode,
};
use netlink_bindings::traits::Pusher;
use netlink_bindings::utils::push_header;
use netlink_socket2::NetlinkSocket;
use nix::errno::Errno;
use nix::libc;
use nix::sys::socket::{AddressFamily, SockFlag, SockProtocol, SockType, socket};

use super::{Count, HardwareAddress};

/// The most messages in one batch, so that their acknowledgements fit into the socket's buffer.
pub(super) const BATCH_MESSAGES: usize = 100;

const SCRATCH: u32 = Registers::Reg1 as u32;
const VERDICT: u32 = Registers::RegVerdict as u32;
// From linux/netfilter/nf_tables.h.
const NFTA_LOOKUP_SREG: u16 = 2;
const NFTA_LOOKUP_DREG: u16 = 3;
const NFTA_NG_DREG: u16 = 1;
/// The data type that makes the `nft` program display a key as a MAC address.
const ETHERNET_ADDRESS_TYPE: u32 = 9;
/// The resolution of a probability: it is rounded down to a multiple of one in this many.
const CHANCE_STEPS: u32 = 1 << 24;

/// What happens to a frame.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Verdict {
    Accept,
    Drop,
    GoTo(String),
}

/// One expression of a rule. A test that does not match ends the rule.
pub(super) enum Step<'a> {
    /// Tests for one of the kernel's `PACKET_*` types.
    PacketType(u8),
    /// Tests that the destination is a broadcast or multicast address.
    ToGroup,
    /// Matches this share of frames, at random.
    Chance(f32),
    /// Applies the verdict that the named map has for the sender's MAC address, if any.
    LookUpSender(&'a str),
    /// Tests for the index of the outgoing interface.
    LeavesBy(u32),
    Udp,
    ToUdpPort(u16),
    Count,
    Decide(Verdict),
}

/// Where a chain sees packets.
pub(super) enum Hook<'a> {
    /// Incoming frames on the named interface, at the given priority. Lower numbers run first.
    Ingress(&'a str, i32),
    /// Packets that this host sends.
    Output,
}

/// A table that is owned by its netlink socket, so the kernel removes it however the process ends.
pub(super) struct Table {
    netlink: NetlinkSocket,
    family: u8,
    name: String,
}

/// Changes that take effect together or not at all.
pub(super) struct Batch<'a> {
    table: &'a mut Table,
    messages: Chained<'static>,
}

/// Whether the kernel has no netfilter sockets at all, as under qemu-user. This is checked separately
/// because the netlink library reports every failure to open a socket as a lack of permission.
pub(super) fn is_absent() -> bool {
    let (kind, flags) = (SockType::Raw, SockFlag::SOCK_CLOEXEC);
    let opened = socket(AddressFamily::Netlink, kind, flags, SockProtocol::NetlinkNetFilter);
    opened.is_err_and(|error| error == Errno::EPROTONOSUPPORT)
}

impl Table {
    /// `family` is one of the kernel's `NFPROTO_*`.
    pub fn create(family: i32, name: String) -> io::Result<Self> {
        if is_absent() {
            return Err(Errno::EPROTONOSUPPORT.into());
        }
        let mut table = Self { netlink: NetlinkSocket::new(), family: family as u8, name };
        let mut batch = table.batch();
        let mut request =
            batch.messages.request().set_create().set_excl().op_newtable_do(&batch.table.header());
        request
            .encode()
            .push_name_bytes(batch.table.name.as_bytes())
            .push_flags(TableFlags::Owner as u32);
        drop(request);
        batch.commit()?;
        Ok(table)
    }

    pub fn batch(&mut self) -> Batch<'_> {
        let mut messages = Chained::new(self.netlink.reserve_seq(2 * BATCH_MESSAGES as u32));
        messages.request().op_batch_begin_do(&batch_header());
        Batch { table: self, messages }
    }

    fn header(&self) -> Nfgenmsg {
        Nfgenmsg { nfgen_family: self.family, ..Nfgenmsg::new() }
    }

    /// The counters of a chain's rules, in order.
    pub fn counters(&mut self, chain: &str) -> Result<Vec<Count>> {
        let mut request = Request::new().op_getrule_dump(&self.header());
        request.encode().push_table_bytes(self.name.as_bytes()).push_chain_bytes(chain.as_bytes());
        let mut replies = self.netlink.request(&request)?;
        let mut counts = Vec::new();
        while let Some((_, rule)) = replies.recv().transpose()? {
            for expression in rule.get_expressions()?.get_elem() {
                if let Ok(ExprOps::Counter(counter)) = expression.get_data() {
                    counts.push(Count {
                        packets: counter.get_packets()?,
                        bytes: counter.get_bytes()?,
                    });
                }
            }
        }
        Ok(counts)
    }
}

impl Batch<'_> {
    /// Adds a chain. Without a hook, it sees only what other rules send to it.
    pub fn add_chain(&mut self, chain: &str, hook: Option<Hook<'_>>) {
        let mut request = self.messages.request().set_create().op_newchain_do(&self.table.header());
        let attributes = request
            .encode()
            .push_table_bytes(self.table.name.as_bytes())
            .push_name_bytes(chain.as_bytes());
        let Some(hook) = hook else { return };
        let attributes = attributes.push_type(c"filter").nested_hook();
        match hook {
            Hook::Ingress(interface, priority) => attributes
                .push_num(libc::NF_NETDEV_INGRESS as u32)
                .push_priority(priority)
                .push_dev_bytes(interface.as_bytes()),
            Hook::Output => attributes.push_num(libc::NF_INET_LOCAL_OUT as u32).push_priority(0),
        };
    }

    pub fn add_rule(&mut self, chain: &str, steps: &[Step<'_>]) {
        let mut request =
            self.messages.request().set_create().set_append().op_newrule_do(&self.table.header());
        let rule = request
            .encode()
            .push_table_bytes(self.table.name.as_bytes())
            .push_chain_bytes(chain.as_bytes());
        steps.iter().fold(rule.nested_expressions(), push_step);
    }

    /// Adds a map from MAC addresses to verdicts.
    pub fn add_map(&mut self, map: &str) {
        self.messages
            .request()
            .set_create()
            .op_newset_do(&self.table.header())
            .encode()
            .push_table_bytes(self.table.name.as_bytes())
            .push_name_bytes(map.as_bytes())
            .push_flags(libc::NFT_SET_MAP as u32)
            .push_key_type(ETHERNET_ADDRESS_TYPE)
            .push_key_len(size_of::<HardwareAddress>() as u32)
            .push_data_type(libc::NFT_DATA_VERDICT)
            .push_id(1);
    }

    pub fn add_element(&mut self, map: &str, key: &HardwareAddress, verdict: &Verdict) {
        let mut request =
            self.messages.request().set_create().op_newsetelem_do(&self.table.header());
        let list = request
            .encode()
            .push_table_bytes(self.table.name.as_bytes())
            .push_set_bytes(map.as_bytes());
        let element =
            list.nested_elements().nested_elem().nested_key().push_value(key).end_nested();
        push_verdict(element.nested_data().nested_verdict(), verdict);
    }

    pub fn delete_element(&mut self, map: &str, key: &HardwareAddress) {
        let mut request = self.messages.request().op_delsetelem_do(&self.table.header());
        let list = request
            .encode()
            .push_table_bytes(self.table.name.as_bytes())
            .push_set_bytes(map.as_bytes());
        list.nested_elements().nested_elem().nested_key().push_value(key);
    }

    pub fn commit(mut self) -> io::Result<()> {
        self.messages.request().op_batch_end_do(&batch_header());
        let messages = self.messages.finalize();
        let verdict = self.table.netlink.request_chained(&messages)?.recv_all();
        verdict.map_err(super::kernel_error)
    }
}

fn push_step<P: Pusher>(list: PushExprListAttrs<P>, step: &Step<'_>) -> PushExprListAttrs<P> {
    match step {
        Step::PacketType(packet_type) => {
            push_property_test(list, MetaKeys::Pkttype, &[*packet_type])
        }
        Step::LeavesBy(interface) => {
            push_property_test(list, MetaKeys::Oif, &interface.to_ne_bytes())
        }
        Step::Udp => push_property_test(list, MetaKeys::L4Proto, &[libc::IPPROTO_UDP as u8]),
        Step::ToUdpPort(port) => {
            let udp = push_step(list, &Step::Udp);
            push_comparison(push_load(udp, PayloadBase::TransportHeader, 2, 2), &port.to_be_bytes())
        }
        Step::ToGroup => push_bit_test(push_load(list, PayloadBase::LinkLayerHeader, 0, 1), &[1]),
        Step::Chance(share) => {
            // nftables compares registers as bytes, not as numbers. So the share is added to a random
            // number as an offset: the sum carries into the next bit with exactly that probability, and
            // a single bit can be tested in any byte order.
            let offset = (share.clamp(0.0, 1.0) * CHANCE_STEPS as f32) as u32;
            let mut draw =
                list.nested_elem().nested_data_numgen().push_type(NumgenTypes::Random as u32);
            push_register(&mut draw, NFTA_NG_DREG, SCRATCH);
            let draw = draw.push_modulus(CHANCE_STEPS).push_offset(offset);
            push_bit_test(draw.end_nested().end_nested(), &CHANCE_STEPS.to_ne_bytes())
        }
        Step::LookUpSender(map) => {
            let mut lookup = push_load(list, PayloadBase::LinkLayerHeader, 6, 6)
                .nested_elem()
                .nested_data_lookup()
                .push_set_bytes(map.as_bytes());
            push_register(&mut lookup, NFTA_LOOKUP_SREG, SCRATCH);
            push_register(&mut lookup, NFTA_LOOKUP_DREG, VERDICT);
            lookup.end_nested().end_nested()
        }
        Step::Count => list.nested_elem().nested_data_counter().end_nested().end_nested(),
        Step::Decide(verdict) => {
            let immediate = list.nested_elem().nested_data_immediate().push_dreg(VERDICT);
            push_verdict(immediate.nested_data().nested_verdict(), verdict)
                .end_nested()
                .end_nested()
                .end_nested()
        }
    }
}

/// For three attributes that netlink-bindings 0.3.5 gets wrong: it misnumbers lookup's registers,
/// and writes numgen's in the host's byte order.
fn push_register(expression: &mut impl Pusher, attribute: u16, register: u32) {
    push_header(expression.as_vec_mut(), attribute, size_of::<u32>() as u16);
    expression.as_vec_mut().extend(register.to_be_bytes());
}

fn push_property_test<P: Pusher>(
    list: PushExprListAttrs<P>,
    key: MetaKeys,
    value: &[u8],
) -> PushExprListAttrs<P> {
    let property = list.nested_elem().nested_data_meta().push_key(key as u32).push_dreg(SCRATCH);
    push_comparison(property.end_nested().end_nested(), value)
}

/// Loads bytes of a header.
fn push_load<P: Pusher>(
    list: PushExprListAttrs<P>,
    base: PayloadBase,
    offset: u32,
    length: u32,
) -> PushExprListAttrs<P> {
    let payload = list.nested_elem().nested_data_payload().push_base(base as u32);
    payload.push_offset(offset).push_len(length).push_dreg(SCRATCH).end_nested().end_nested()
}

fn push_bit_test<P: Pusher>(list: PushExprListAttrs<P>, mask: &[u8]) -> PushExprListAttrs<P> {
    let bitwise = list
        .nested_elem()
        .nested_data_bitwise()
        .push_sreg(SCRATCH)
        .push_dreg(SCRATCH)
        .push_len(mask.len() as u32);
    let bitwise = bitwise
        .nested_mask()
        .push_value(mask)
        .end_nested()
        .nested_xor()
        .push_value(&vec![0; mask.len()])
        .end_nested();
    push_comparison(bitwise.end_nested().end_nested(), mask)
}

fn push_comparison<P: Pusher>(list: PushExprListAttrs<P>, value: &[u8]) -> PushExprListAttrs<P> {
    let comparison =
        list.nested_elem().nested_data_cmp().push_sreg(SCRATCH).push_op(CmpOps::Eq as u32);
    comparison.nested_data().push_value(value).end_nested().end_nested().end_nested()
}

fn push_verdict<P: Pusher>(attributes: PushVerdictAttrs<P>, verdict: &Verdict) -> P {
    match verdict {
        Verdict::Accept => attributes.push_code(VerdictCode::Accept as u32),
        Verdict::Drop => attributes.push_code(VerdictCode::Drop as u32),
        Verdict::GoTo(chain) => {
            attributes.push_code(VerdictCode::Goto as u32).push_chain_bytes(chain.as_bytes())
        }
    }
    .end_nested()
}

fn batch_header() -> Nfgenmsg {
    let mut header = Nfgenmsg::new();
    header.set_res_id(libc::NFNL_SUBSYS_NFTABLES as u16);
    header
}
