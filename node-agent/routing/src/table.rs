//! A ready-made routing table for a protocol that changes its routes one at a time.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::net::IpAddr;

use crate::{Instant, Prefix, Route, RouteChange, Routes};

/// A routing table that keeps track of its changes for [`Router::update_routes`].
///
/// Call [`Self::insert`] and [`Self::remove`] at any time, and [`Self::update`] from
/// [`Router::update_routes`]. The [`Routes`] methods show the table as of the last update.
///
/// [`Router::update_routes`]: crate::Router::update_routes
#[derive(Debug, Clone, Default)]
pub struct RoutingTable {
    routes: BTreeMap<Prefix, Route>,
    /// The changes since the last update. `None` removes the route.
    pending: BTreeMap<Prefix, Option<Route>>,
    changed_at: Instant,
}

impl RoutingTable {
    /// Adds a route, or replaces the route to the same destination.
    pub fn insert(&mut self, now: Instant, route: Route) {
        self.change(now, route.destination, Some(route));
    }

    /// Removes the route to `destination`, if there is one.
    pub fn remove(&mut self, now: Instant, destination: Prefix) {
        self.change(now, destination, None);
    }

    /// The route to exactly `destination`, including changes since the last update.
    pub fn get(&self, destination: Prefix) -> Option<Route> {
        match self.pending.get(&destination) {
            Some(changed) => *changed,
            None => self.routes.get(&destination).copied(),
        }
    }

    /// Applies the changes since the last update, and appends them to `changes`. Returns the time of
    /// the latest change.
    pub fn update(&mut self, changes: &mut Vec<RouteChange>) -> Instant {
        for (destination, changed) in core::mem::take(&mut self.pending) {
            let before = match changed {
                Some(route) => self.routes.insert(destination, route),
                None => self.routes.remove(&destination),
            };
            if before != changed {
                changes.push(changed.map_or(RouteChange::Withdrawn(destination), RouteChange::Set));
            }
        }
        self.changed_at
    }

    fn change(&mut self, now: Instant, destination: Prefix, route: Option<Route>) {
        if self.get(destination) != route {
            self.pending.insert(destination, route);
            self.changed_at = now;
        }
    }
}

impl Routes for RoutingTable {
    fn list(&self) -> Vec<Route> {
        self.routes.values().copied().collect()
    }

    fn count(&self) -> usize {
        self.routes.len()
    }

    fn find(&self, destination: IpAddr) -> Option<Route> {
        // Of the prefixes that contain an address, the longest sorts last.
        let candidates = self.routes.range(..=Prefix::host(destination));
        candidates.map(|(_, route)| *route).rfind(|route| route.destination.contains(destination))
    }
}
