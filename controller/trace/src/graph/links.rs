//! What a file says about its links, and what is lost when they become equal, two-way radio links.

use meshbed_input::InputError;

use super::json::Object;
use crate::source::quoted;
use crate::warnings::Warnings;

/// Members that are 1 on a perfect link.
const COSTS: [&str; 4] = ["cost", "weight", "etx", "metric"];
/// Members that are 1 on a perfect link, and 0 on one that delivers nothing.
const QUALITIES: [&str; 9] = [
    "source_tq",
    "target_tq",
    "tq",
    "quality",
    "link_quality",
    "neighbor_link_quality",
    "lq",
    "nlq",
    "pdr",
];
/// Members that are 0 or absent on a link without loss, delay or a limit on its rate.
const IMPAIRMENTS: [&str; 9] = [
    "loss",
    "packet_loss",
    "delay",
    "delay_ms",
    "latency",
    "latency_ms",
    "bandwidth",
    "bandwidth_mbit",
    "capacity",
];
/// The `type` of a link that uses no airtime. Freifunk maps call a cable `other`.
const WIRED_TYPES: [&str; 12] = [
    "vpn",
    "tunnel",
    "fastd",
    "l2tp",
    "gre",
    "wireguard",
    "other",
    "cable",
    "wired",
    "ethernet",
    "fiber",
    "fibre",
];
/// The ETX from which olsrd takes a link to be broken.
const BROKEN_ETX: f64 = 4096.0;

/// One entry of a file's list of links.
#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    /// The source and the target.
    pub ends: [usize; 2],
    pub properties: Properties,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Properties {
    /// The file gives a cost or quality other than that of a perfect link.
    pub is_rated: bool,
    /// The file says that the link is down, or delivers nothing in some direction.
    pub is_down: bool,
    /// The link is a tunnel or a cable.
    pub is_wired: bool,
    /// The entry itself says that it is one direction only.
    pub is_directed: bool,
}

impl Properties {
    /// Reads the members of `link` and of its `properties`. `is_etx` says what its `cost` means.
    pub fn read(link: &Object<'_>, is_etx: bool) -> Result<Self, InputError> {
        let mut found = Self::default();
        for object in [link].into_iter().chain(&link.object("properties")?) {
            let differs =
                |name: &&str, ideal| object.has(name) && object.number(name) != Some(ideal);
            found.is_rated |= COSTS.iter().chain(&QUALITIES).any(|name| differs(name, 1.0))
                || IMPAIRMENTS.iter().any(|name| differs(name, 0.0));
            found.is_down |= QUALITIES.iter().any(|name| object.number(name) == Some(0.0))
                || object.is("status", &["down"])
                || object.is("bidirect", &["false"])
                || (is_etx && object.number("cost") >= Some(BROKEN_ETX));
            found.is_wired |= object.is("type", &WIRED_TYPES) || object.is("vpn", &["true"]);
            found.is_directed |=
                ["directed", "oneway"].iter().any(|name| object.is(name, &["true"]))
                    || object.is("bidirectional", &["false"]);
        }
        Ok(found)
    }
}

/// How a file means its list of links.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Listed {
    /// Each entry is one direction of a link.
    pub is_directed: bool,
    /// Entries between the same nodes are links of their own.
    pub is_multigraph: bool,
    /// The network's own routing protocol does not use the links that are down.
    pub omits_down_links: bool,
}

/// All the entries between two nodes.
struct Pair<'a>(&'a [Link]);

impl Pair<'_> {
    fn is_one_way(&self) -> bool {
        self.0.iter().all(|link| link.ends == self.0[0].ends)
    }

    fn has_parallel_links(&self, is_directed: bool) -> bool {
        self.0.len() > if is_directed && !self.is_one_way() { 2 } else { 1 }
    }

    fn all(&self, holds: fn(&Properties) -> bool) -> bool {
        self.0.iter().all(|link| holds(&link.properties))
    }
}

/// The distinct undirected links, sorted, the lower index first. `ids` names the nodes in warnings.
pub(super) fn distinct(
    mut links: Vec<Link>,
    listed: Listed,
    ids: &[&str],
    warnings: &mut Warnings,
) -> Vec<(usize, usize)> {
    let entries = links.len();
    links.retain(|link| link.ends[0] != link.ends[1]);
    warnings.count("links from a node to itself, which are left out", entries - links.len());
    let key = |Link { ends: [from, to], .. }: &Link| (*from.min(to), *from.max(to));
    links.sort_by_key(key);
    let mut pairs: Vec<Pair<'_>> =
        links.chunk_by(|left, right| key(left) == key(right)).map(Pair).collect();

    let is_down = |pair: &Pair<'_>| pair.all(|link| link.is_down);
    let mut warn = |pairs: &[Pair<'_>], applies: &dyn Fn(&Pair<'_>) -> bool, what, follows| {
        let cases: Vec<&Pair<'_>> = pairs.iter().filter(|pair| applies(pair)).collect();
        let Some([from, to]) = cases.first().map(|pair| pair.0[0].ends.map(|end| ids[end])) else {
            return;
        };
        let [from, to] = [from, to].map(quoted);
        warnings.push(match cases.len() {
            1 => format!("1 link ({from} to {to}) is {what}: {follows}"),
            count => format!("{count} links (such as {from} to {to}) are {what}: {follows}"),
        });
    };
    if listed.omits_down_links {
        let follows = "olsrd does not route over such a link, so it is left out";
        warn(&pairs, &is_down, "broken or not symmetric", follows);
        pairs.retain(|pair| !is_down(pair));
    }
    if listed.is_directed {
        let follows = "a link of a run works both ways, so such a link is left out and carries \
            nothing; to keep it, set `directed` to false";
        warn(
            &pairs,
            &|pair| pair.is_one_way(),
            "listed one way only in this directed graph",
            follows,
        );
        pairs.retain(|pair| !pair.is_one_way());
    }
    let follows = "such a link works both ways in a run; remove it if it did not in the network";
    if 2 * pairs.iter().filter(|pair| pair.is_one_way()).count() <= pairs.len() {
        warn(&pairs, &|pair| pair.is_one_way(), "listed one way only, unlike the others", follows);
    } else {
        let is_marked = |pair: &Pair<'_>| pair.is_one_way() && pair.all(|link| link.is_directed);
        warn(&pairs, &is_marked, "marked as one way", follows);
    }
    if listed.is_multigraph {
        let is_parallel = |pair: &Pair<'_>| pair.has_parallel_links(listed.is_directed);
        let follows = "parallel links count as one, and add no capacity or redundancy";
        warn(&pairs, &is_parallel, "listed several times in this multigraph", follows);
    }
    let follows = "such a link works like any other in a run, so nodes may be better connected \
        than they were; remove it to leave it out";
    warn(&pairs, &is_down, "marked as down, or as unusable in one or both directions", follows);
    let follows = "a tunnel or cable becomes a radio link that shares airtime with the others; \
        remove such links to study the radio mesh alone";
    warn(&pairs, &|pair| pair.all(|link| link.is_wired), "not wireless (vpn or other)", follows);
    let follows = "all links are equally good in a run, so routes and delivery can differ from \
        the real network's";
    let is_rated = |pair: &Pair<'_>| !pair.all(|link| !link.is_rated);
    warn(&pairs, &is_rated, "given a cost or quality, which is ignored", follows);
    pairs.iter().map(|pair| key(&pair.0[0])).collect()
}
