//! A neighbour tuple and its links (RFC 6130 section 8.1, and RFC 7181 section 9).

use smallvec::SmallVec;

use super::Metric;
use super::link::{Addresses, Link, Status, TwoHop};
use super::mpr_willingness::MprWillingness;
use crate::{Address, Instant};

pub(super) struct Neighbor<A> {
    pub originator: A,
    pub addresses: Addresses<A>,
    pub links: SmallVec<[Link<A>; 1]>,
    pub mpr_willingness: MprWillingness,
    /// When the neighbour became symmetric. `None` if it is not symmetric.
    pub symmetric_since: Option<Instant>,
    /// The neighbour selected this node as a routing MPR.
    pub routing_selector: bool,
    /// The kinds of MPR that the neighbour was last selected as, in the bits of the `MPR` TLV.
    pub mpr: u8,
}

impl<A: Address> Neighbor<A> {
    pub fn new(originator: A) -> Self {
        Self {
            originator,
            addresses: Addresses::new(),
            links: SmallVec::new(),
            mpr_willingness: MprWillingness::NEVER,
            symmetric_since: None,
            routing_selector: false,
            mpr: 0,
        }
    }

    pub fn is_symmetric(&self) -> bool {
        self.symmetric_since.is_some()
    }

    /// Whether any link is heard or symmetric. Otherwise the tuple remains only so that HELLOs
    /// announce its links as lost.
    pub fn is_heard(&self) -> bool {
        self.links.iter().any(|link| matches!(link.status, Status::Heard | Status::Symmetric))
    }

    pub fn has(&self, address: A) -> bool {
        self.originator == address || self.addresses.binary_search(&address).is_ok()
    }

    pub fn symmetric_links(&self) -> impl Iterator<Item = &Link<A>> {
        self.links.iter().filter(|link| link.is_symmetric())
    }

    /// The symmetric link with the lowest metric, and that metric (`N_out_metric`). In a tie, a
    /// link that ends at `destination` wins (section 19.1).
    pub fn best_link(&self, destination: A) -> Option<(&Link<A>, Metric)> {
        let usable = self.symmetric_links().filter_map(|link| Some((link, link.out_metric?)));
        usable.min_by_key(|(link, metric)| (*metric, !link.addresses.contains(&destination)))
    }

    pub fn out_metric(&self) -> Option<Metric> {
        self.symmetric_links().filter_map(|link| link.out_metric).min()
    }

    /// The neighbour's own symmetric neighbours, repeated for each link that reports them.
    pub fn two_hop(&self) -> impl Iterator<Item = (A, TwoHop)> {
        self.symmetric_links().flat_map(|link| link.two_hop.iter())
    }
}
