//! What other nodes declare besides links: their interfaces (section 5.4) and their attached
//! networks (section 12.5).

use crate::expiring::{Effect, ExpiringMap};
use crate::{Address, Instant, Prefix, limits};

pub(super) struct Associations<A> {
    /// Interface address to main address.
    interfaces: ExpiringMap<A, A>,
    /// Network and gateway.
    networks: ExpiringMap<(Prefix, A)>,
    /// No tuple expires before this.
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

    /// Section 5.5.
    pub fn main_address(&self, interface: A) -> A {
        self.interfaces.get(interface).unwrap_or(interface)
    }

    /// Each declared interface with its node's main address.
    pub fn interfaces(&self) -> impl Iterator<Item = (A, A)> {
        self.interfaces.iter()
    }

    /// Each announced network with its gateway, in order of network.
    pub fn networks(&self) -> impl Iterator<Item = (Prefix, A)> {
        self.networks.keys()
    }

    pub fn note_mid(
        &mut self,
        originator: A,
        until: Instant,
        interfaces: impl Iterator<Item = A>,
    ) -> Effect {
        let mut effect = Effect::default();
        for interface in interfaces.filter(|address| address.is_unicast()) {
            effect.note(self.interfaces.insert(interface, originator, until, limits::ASSOCIATIONS));
        }
        self.deadline = self.deadline.min(until);
        effect
    }

    /// Host bits are masked. A netmask that is no prefix is passed over, as no kernel could route it.
    pub fn note_hna(
        &mut self,
        gateway: A,
        until: Instant,
        networks: impl Iterator<Item = (A, A)>,
    ) -> Effect {
        let mut effect = Effect::default();
        for network in
            networks.filter_map(|(address, netmask)| Prefix::from_netmask(address, netmask))
        {
            effect.note(self.networks.insert((network, gateway), (), until, limits::ASSOCIATIONS));
        }
        self.deadline = self.deadline.min(until);
        effect
    }

    pub fn deadline(&self) -> Instant {
        self.deadline
    }

    /// Whether any tuple went.
    pub fn expire(&mut self, now: Instant) -> bool {
        if now < self.deadline {
            return false;
        }
        let changed = self.interfaces.expire(now) | self.networks.expire(now);
        self.deadline = self.interfaces.next_expiry().min(self.networks.next_expiry());
        changed
    }
}
