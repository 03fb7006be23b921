//! The packets that are skipped or in doubt, counted by cause.

use std::collections::BTreeMap;

use pcap_file::DataLink;

/// The link types that are read, for messages.
pub(crate) const LINK_TYPES: &str = "Ethernet, 802.11 (also with radiotap, Prism, AVS or PPI), PPP, Linux cooked, loopback or raw IP";

/// Why the listed messages may differ from the messages that were sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    LinkType(u32),
    Encrypted,
    BadFcs,
    Tunnelled,
    Malformed,
    CutHeaders,
    MissingFragments,
    CutMessages,
    WrongFcs,
    Retransmitted,
    NoTimestamp,
}

impl Cause {
    /// What the packets are, and what follows for the list of messages.
    fn describe(self) -> (String, &'static str) {
        const MISSING: &str = "any routing messages in them are missing";
        let (packets, follows) = match self {
            Self::LinkType(number) => {
                let name = link_type_name(number);
                return (
                    format!("packets of the link type {name}, which is not read, are skipped"),
                    MISSING,
                );
            }
            Self::Encrypted => (
                "encrypted (protected) 802.11 frames are skipped",
                "any routing messages in them are missing; decrypt the capture, or capture on the \
                 mesh interface itself",
            ),
            Self::BadFcs => {
                ("802.11 frames that were received with a bad FCS are skipped", MISSING)
            }
            Self::Tunnelled => (
                "tunnelled or compressed packets are skipped",
                "any routing messages in them are missing; capture on the tunnel's own interface",
            ),
            Self::Malformed => ("packets with malformed headers are skipped", MISSING),
            Self::CutHeaders => (
                "packets that the snapshot length truncated are skipped",
                "any routing messages in them are missing; capture whole packets, as with tcpdump -s 0",
            ),
            Self::MissingFragments => {
                ("packets that lack some of their 802.11 or IP fragments are skipped", MISSING)
            }
            Self::CutMessages => (
                "routing packets are truncated",
                "their messages are listed as malformed, or are missing; capture whole packets, as with \
                 tcpdump -s 0",
            ),
            Self::WrongFcs => (
                "routing packets do not match their 802.11 FCS",
                "their messages are listed, but may be corrupted",
            ),
            Self::Retransmitted => (
                "routing packets are 802.11 retransmissions (retries)",
                "their messages may be listed more than once",
            ),
            Self::NoTimestamp => ("routing packets have no timestamp", "their `time_s` is 0"),
        };
        (packets.to_owned(), follows)
    }
}

pub(crate) fn link_type_name(number: u32) -> String {
    match DataLink::from(number) {
        DataLink::Unknown(_) => number.to_string(),
        known => format!("{known:?} ({number})"),
    }
}

/// For each cause, how many packets it affects, and the number of the first.
#[derive(Debug, Default)]
pub(crate) struct Warnings(BTreeMap<Cause, (u64, u64)>);

impl Warnings {
    pub fn count(&mut self, cause: Cause, packet: u64) {
        let (count, first) = self.0.entry(cause).or_insert((0, packet));
        *count += 1;
        *first = packet.min(*first);
    }

    /// The link type that is not read, if it is the reason that all of a capture's `packets` were
    /// skipped.
    pub fn only_link_type(&self, packets: u64) -> Option<u32> {
        let unread = self.0.iter().filter_map(|(cause, (count, _))| match cause {
            Cause::LinkType(number) => Some((*number, *count)),
            _ => None,
        });
        let (number, _) = unread.clone().next()?;
        (unread.map(|(_, count)| count).sum::<u64>() == packets).then_some(number)
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(cause, (count, first))| {
            let (packets, follows) = cause.describe();
            format!("{packets} ({count}, first at packet {first}): {follows}")
        })
    }
}
