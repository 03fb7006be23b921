//! The ready-made routing table.

#![allow(clippy::unwrap_used)]

use meshbed_routing::{Instant, InterfaceId, Route, RouteChange, Routes, RoutingTable};

fn route(destination: &str, next_hop: &str) -> Route {
    Route::new(destination.parse().unwrap(), next_hop.parse().unwrap(), InterfaceId(0), None)
}

fn update(table: &mut RoutingTable) -> (u64, Vec<RouteChange>) {
    let mut changes = Vec::new();
    (table.update(&mut changes).as_micros(), changes)
}

#[test]
fn an_update_reports_only_the_net_changes_and_the_time_of_the_last() {
    let (first, second) = (route("10.0.0.9/32", "10.0.0.1"), route("10.0.0.9/32", "10.0.0.2"));
    let short_lived = route("10.0.0.8/32", "10.0.0.1");
    let mut table = RoutingTable::default();
    table.insert(Instant::from_micros(1), first);
    table.insert(Instant::from_micros(2), short_lived);
    table.remove(Instant::from_micros(3), short_lived.destination);
    table.insert(Instant::from_micros(4), second);
    assert_eq!(table.get(first.destination), Some(second));
    assert_eq!(table.count(), 0);
    assert_eq!(update(&mut table), (4, vec![RouteChange::Set(second)]));

    table.insert(Instant::from_micros(5), second);
    assert_eq!(update(&mut table), (4, vec![]));

    table.remove(Instant::from_micros(6), second.destination);
    assert_eq!(table.list(), [second]);
    assert_eq!(update(&mut table), (6, vec![RouteChange::Withdrawn(second.destination)]));
}

#[test]
fn the_longest_matching_prefix_wins() {
    let routes = [
        route("0.0.0.0/0", "10.0.0.1"),
        route("192.168.0.0/16", "10.0.0.2"),
        route("192.168.0.0/24", "10.0.0.3"),
        route("192.168.0.7/32", "10.0.0.4"),
    ];
    let mut table = RoutingTable::default();
    routes.into_iter().for_each(|route| table.insert(Instant::ZERO, route));
    update(&mut table);
    let find = |address: &str| table.find(address.parse().unwrap());
    assert_eq!(find("200.1.1.1"), Some(routes[0]));
    assert_eq!(find("192.168.1.1"), Some(routes[1]));
    assert_eq!(find("192.168.0.8"), Some(routes[2]));
    assert_eq!(find("192.168.0.7"), Some(routes[3]));
    assert_eq!(find("fd77::1"), None);
}
