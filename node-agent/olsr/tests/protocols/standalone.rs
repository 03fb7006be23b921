//! The interface for programs without a registry.

use meshbed_olsr::{Identity, Instant, start};

use crate::network::settings;

#[test]
fn a_packet_is_counted_with_its_ip_and_udp_headers_even_before_it_is_polled() {
    for preset in ["olsr", "olsrv2"] {
        for (address, headers) in [("10.0.0.1", 28), ("fd00::1", 48)] {
            let identity = Identity::new(vec![address.parse().unwrap()], 1);
            let mut router = start(&settings(preset, &[]), &identity, Instant::ZERO).unwrap();
            router.handle_timeout(router.poll_timeout());
            let counters = router.counters();
            let packet = router.poll_transmit().unwrap().packet;
            assert_eq!(counters.packets, 1, "{preset} at {address}");
            assert_eq!(counters.bytes, packet.len() as u64 + headers, "{preset} at {address}");
            assert_eq!(router.counters(), counters, "{preset} at {address}");
        }
    }
}
