//! The locations of this node, its neighbours and the destinations (sections 4.1 and 4.2.1).

use alloc::vec::Vec;
use core::time::Duration;

use crate::expiring_map::{ExpiringMap, UpdateOutcome};
use crate::v1::wire::{Destination, GeoHello, Location};
use crate::{Address, Instant, Sensors, limits};

pub(in crate::v1) struct Locations<A> {
    /// This node's location as sent in its last HELLO, so that it calculates the same distances as
    /// its neighbours do.
    pub own: Option<Location>,
    neighbors: ExpiringMap<A, Location>,
    /// The destination table, with each row's expiry time. All rows have the same validity time, so
    /// a later expiry means a newer location.
    destinations: ExpiringMap<A, (Location, Instant)>,
    destination_validity: Duration,
}

impl<A: Address> Locations<A> {
    pub fn new(destination_validity: Duration) -> Self {
        Self {
            own: None,
            neighbors: ExpiringMap::default(),
            destinations: ExpiringMap::default(),
            destination_validity,
        }
    }

    pub fn measure(&mut self, sensors: &Sensors) {
        self.own = sensors.position.and_then(|[x, y, _]| Location::from_metres([x, y]));
    }

    pub fn neighbor_location(&self, neighbor: A) -> Option<Location> {
        self.neighbors.get(neighbor)
    }

    /// The known destinations, sorted by address.
    pub fn destinations(&self) -> impl Iterator<Item = (A, Location)> {
        self.destinations.iter().map(|(address, (location, _))| (address, location))
    }

    /// The rows of the destination table, in the form that a HELLO carries.
    pub fn rows(&self, now: Instant) -> Vec<Destination<A>> {
        let row = |(address, (location, expires_at))| Destination {
            address,
            location,
            age: self.destination_validity.saturating_sub(expires_at - now),
        };
        self.destinations.iter().map(row).collect()
    }

    /// Stores the locations in a HELLO, except rows for this node's `own_addresses`. Returns the
    /// number of entries that were dropped because a table was full.
    pub fn process_hello(
        &mut self,
        now: Instant,
        originator: A,
        validity: Duration,
        hello: GeoHello<'_, A>,
        own_addresses: &[A],
    ) -> u64 {
        let mut outcome = UpdateOutcome::default();
        let location = hello.sender.location;
        outcome.record(self.neighbors.insert(originator, location, now + validity, limits::LINKS));
        let sender = Destination { address: originator, location, age: Duration::ZERO };
        let rows =
            hello.sender.is_destination.then_some(sender).into_iter().chain(hello.destinations());
        for row in
            rows.filter(|row| row.address.is_unicast() && !own_addresses.contains(&row.address))
        {
            let expires_at = now + self.destination_validity.saturating_sub(row.age);
            let known_until =
                self.destinations.get(row.address).map_or(now, |(_, expires_at)| expires_at);
            if expires_at > known_until.max(now) {
                let value = (row.location, expires_at);
                outcome.record(self.destinations.insert(
                    row.address,
                    value,
                    expires_at,
                    limits::ADVERTISED,
                ));
            }
        }
        outcome.refused
    }

    pub fn expire(&mut self, now: Instant) {
        self.neighbors.expire(now);
        self.destinations.expire(now);
    }
}
