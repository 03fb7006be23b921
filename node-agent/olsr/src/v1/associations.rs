//! The interface association set from MID messages (section 5.4), and the network association set
//! from HNA messages (section 12.5).

use crate::expiring_map::{ExpiringMap, UpdateOutcome};
use crate::{Address, Instant, Prefix, limits};

pub(super) struct Associations<A> {
    /// Maps an interface address to its node's main address.
    interfaces: ExpiringMap<A, A>,
    /// Pairs of a network and its gateway.
    networks: ExpiringMap<(Prefix, A)>,
    /// No tuple expires before this time.
    deadline: Instant,
}

impl<A: Address> Associations<A> {
    pub fn new() -> Self {
        Self {
            interfaces: ExpiringMap::default(),
            networks: ExpiringMap::default(),
            deadline: Instant::NEVER,
        }
    }

    /// Resolves an interface address to a main address (section 5.5).
    pub fn main_address(&self, interface: A) -> A {
        self.interfaces.get(interface).unwrap_or(interface)
    }

    /// Each declared interface with its node's main address.
    pub fn interfaces(&self) -> impl Iterator<Item = (A, A)> {
        self.interfaces.iter()
    }

    /// Each announced network with its gateway, sorted by network.
    pub fn networks(&self) -> impl Iterator<Item = (Prefix, A)> {
        self.networks.keys()
    }

    pub fn process_mid(
        &mut self,
        originator: A,
        expires_at: Instant,
        interfaces: impl Iterator<Item = A>,
    ) -> UpdateOutcome {
        let mut outcome = UpdateOutcome::default();
        for interface in interfaces.filter(|address| address.is_unicast()) {
            outcome.record(self.interfaces.insert(
                interface,
                originator,
                expires_at,
                limits::ASSOCIATIONS,
            ));
        }
        self.deadline = self.deadline.min(expires_at);
        outcome
    }

    /// Host bits are masked. A non-contiguous netmask is skipped, because no kernel could route it.
    pub fn process_hna(
        &mut self,
        gateway: A,
        expires_at: Instant,
        networks: impl Iterator<Item = (A, A)>,
    ) -> UpdateOutcome {
        let mut outcome = UpdateOutcome::default();
        for network in
            networks.filter_map(|(address, netmask)| Prefix::from_netmask(address, netmask))
        {
            outcome.record(self.networks.insert(
                (network, gateway),
                (),
                expires_at,
                limits::ASSOCIATIONS,
            ));
        }
        self.deadline = self.deadline.min(expires_at);
        outcome
    }

    pub fn deadline(&self) -> Instant {
        self.deadline
    }

    /// Removes expired tuples, and returns whether there were any.
    pub fn expire(&mut self, now: Instant) -> bool {
        if now < self.deadline {
            return false;
        }
        let changed = self.interfaces.expire(now) | self.networks.expire(now);
        self.deadline = self.interfaces.next_expiry().min(self.networks.next_expiry());
        changed
    }
}
