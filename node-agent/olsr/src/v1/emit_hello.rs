//! Generation of HELLOs (section 6.2), plain and extended.

use alloc::vec::Vec;
use core::net::IpAddr;

use super::Olsr;
use super::geo::Recalculation;
use super::wire::{Destination, GeoSender, Hello, LinkCode, LinkType, MessageType};
use crate::outbox::MessageClass;
use crate::{Address, Instant, InterfaceId};

/// The extensions of a HELLO, which may be split over several messages. Each extension leaves room
/// for at least one link.
struct Extensions {
    message_type: MessageType,
    /// The extensions of the first messages, one each.
    parts: Vec<Vec<u8>>,
    /// The extension of every message after those.
    filler: Vec<u8>,
}

static PLAIN: Extensions =
    Extensions { message_type: MessageType::HELLO, parts: Vec::new(), filler: Vec::new() };

impl<A: Address> Olsr<A> {
    /// Queues a HELLO on each interface, split into several messages if necessary.
    pub(super) fn emit_hellos(&mut self, now: Instant) {
        self.assess(now);
        let extension = self.extension(now);
        self.sends_extended_hellos |= extension.is_some();
        self.refresh_mprs_to_send();
        self.neighbors.announce_mprs();
        if self.config.prefer_mprs {
            self.table.invalidate(now);
        }
        if let Some(newcomer) = &self.newcomer {
            self.table.invalidate(now);
            if now >= newcomer.expires_at {
                self.newcomer = None;
            }
        }
        // A router that implements only RFC 3626 ignores an extended HELLO, so it needs a plain one
        // too.
        let needs_plain =
            extension.is_none() || self.neighbors.iter().any(|neighbor| neighbor.is_plain(now));
        for interface in self.interface_ids() {
            let links = self.listed_links(now, interface);
            if let Some(extensions) = &extension {
                self.emit_hello(interface, extensions, &links);
            }
            if needs_plain {
                self.emit_hello(interface, &PLAIN, &links);
            }
        }
    }

    /// The extensions of the next HELLO, or `None` for a plain HELLO.
    fn extension(&mut self, now: Instant) -> Option<Extensions> {
        let room = Hello::<A>::room_for_extension(self.body_capacity());
        if let Some(geo) = &mut self.geo {
            geo.locations.measure(&self.sensors);
            self.update_costs(now, Recalculation::Repair);
            let geo = self.geo.as_ref()?;
            let (sender, rows) = (geo.sender()?, geo.locations.rows(now));
            let per_part = (room - GeoSender::SIZE) / Destination::<A>::SIZE;
            let part = |rows: &[Destination<A>]| {
                let mut part = Vec::new();
                sender.write(&mut part, rows);
                part
            };
            let parts = rows.chunks(per_part).map(part).collect();
            return Some(Extensions {
                message_type: MessageType::GEO_HELLO,
                parts,
                filler: part(&[]),
            });
        }
        let symmetric = self.neighbors.iter().filter(|neighbor| neighbor.is_symmetric());
        let addresses: Vec<IpAddr> = symmetric.map(|neighbor| neighbor.address.into()).collect();
        let beacon = self.mpr_calculator.selector.beacon(now, &self.sensors, &addresses);
        self.outbox.counters.refused += u64::from(beacon.len() > room);
        (1..=room).contains(&beacon.len()).then_some(Extensions {
            message_type: MessageType::BEACON_HELLO,
            parts: Vec::new(),
            filler: beacon,
        })
    }

    /// Queues as many HELLO messages as are needed to carry `extensions` and `links`.
    fn emit_hello(
        &mut self,
        interface: InterfaceId,
        extensions: &Extensions,
        mut links: &[(LinkCode, A)],
    ) {
        let (interval, willingness) =
            (self.config.hello_interval_code, self.assessment.willingness);
        for index in 0.. {
            let extension = extensions.parts.get(index).unwrap_or(&extensions.filler);
            let capacity = self.body_capacity() - extension.len().next_multiple_of(4);
            let (part, after) = links.split_at(Hello::links_that_fit(links, capacity));
            let header = self.next_header(extensions.message_type, self.config.hello.validity, 1);
            self.outbox.push(interface, MessageClass::Hello, |out| {
                header.write(out, |out| {
                    Hello::write_extended(out, interval, willingness, extension, part)
                })
            });
            links = after;
            if links.is_empty() && index + 1 >= extensions.parts.len() {
                return;
            }
        }
    }

    /// The links that a HELLO on `interface` lists, sorted by link code so that equal codes share a
    /// link message.
    fn listed_links(&self, now: Instant, interface: InterfaceId) -> Vec<(LinkCode, A)> {
        let on_interface = || self.links.iter().filter(move |link| link.interface == interface);
        let mut listed: Vec<(LinkCode, A)> = on_interface()
            .filter_map(|link| {
                let neighbor = self.neighbors.get(link.neighbor)?.advertised_type();
                Some((LinkCode { link: link.advertised_type(now)?, neighbor }, link.remote))
            })
            .collect();
        if self.interfaces.len() > 1 {
            let is_listed = |address: A| {
                on_interface()
                    .any(|link| link.neighbor == address && link.advertised_type(now).is_some())
            };
            let elsewhere = self.neighbors.iter().filter(|neighbor| !is_listed(neighbor.address));
            listed.extend(elsewhere.map(|neighbor| {
                (
                    LinkCode { link: LinkType::Unspecified, neighbor: neighbor.advertised_type() },
                    neighbor.address,
                )
            }));
        }
        listed.sort_unstable();
        listed
    }
}
