//! Checks meshbed's packets with Wireshark's dissectors.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::workdir::{LINE, Workdir, number, reference, stdout_of};

/// Anything malformed or suspect, and any UDP datagram on a routing port that is not dissected.
const BAD_PACKET: &str = "_ws.malformed || _ws.expert.severity>=warning || (udp && !olsr && !packetbb && udp.port != 9770)";

pub fn tshark(workdir: &Workdir, capture: &str, filter: &str, field: &str) -> Vec<String> {
    let fields = stdout_of(
        workdir
            .tool("tshark")
            .args(["-n", "-r", capture, "-Y", filter, "-T", "fields", "-e", field]),
    );
    fields.split([',', '\n']).filter(|value| !value.is_empty()).map(str::to_owned).collect()
}

/// How often each message type occurs, by tshark's count and by `decode`'s.
fn message_counts(workdir: &Workdir, capture: &str) -> [BTreeMap<String, usize>; 2] {
    let theirs = [
        tshark(workdir, capture, "olsr", "olsr.message_type"),
        tshark(workdir, capture, "packetbb", "packetbb.msg.type"),
    ]
    .concat();
    let lines = workdir.stdout(&format!("decode {capture} --json"));
    let ours =
        lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).map(|message| {
            assert!(message["name"].is_string(), "{message}");
            assert!(message["originator"].is_string(), "{message}");
            assert!(message.get("error").is_none(), "{message}");
            message["type"].to_string()
        });
    [theirs, ours.collect()].map(|types| {
        let mut counts = BTreeMap::new();
        types.into_iter().for_each(|message_type| *counts.entry(message_type).or_default() += 1);
        counts
    })
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_no_bad_packet_and_its_counts_match_the_summary_and_decode() {
    let workdir = Workdir::new(&format!(
        "{LINE}group = [{{ nodes = [4], protocol.networks = [\"192.168.5.0/24\"] }}]"
    ));
    let on_ipv6 = "--set protocol.ipv6=true --set group.0.protocol.networks=fd00:5::/48";
    for flags in [
        "--on local",
        "--on local --set protocol.name=olsrv2",
        &format!("--on local --set protocol.name=olsrv2 {on_ipv6}"),
        "--on sim",
        // tshark 4.0 fails on any HNA over IPv6: it reads the address with a length of 4.
        "--set protocol.ipv6=true --set group=[]",
        "--set protocol.name=eem",
        "--set protocol.name=olsrv2",
        &format!("--set protocol.name=olsrv2 {on_ipv6}"),
        "--set protocol={name=\"d2d\"} --set duration=200",
        "--set protocol.name=olsrv2 --set nodes.count=40 --set mobility.spacing=20 --set protocol.mtu=200",
    ] {
        let run = workdir.json(&format!("run x.toml --pcap {flags}"));
        workdir.stdout(&format!("export {} --format pcapng --out x.pcapng", run["run"]));
        let values = |filter: &str, field: &str| tshark(&workdir, "x.pcapng", filter, field);
        assert_eq!(values(BAD_PACKET, "frame.number"), [""; 0], "{flags}");

        let control = |name: &str| number(&run["control"][name]) as usize;
        let lengths: Vec<usize> = values("olsr || packetbb", "frame.len")
            .iter()
            .map(|length| length.parse::<usize>().unwrap() - 14)
            .collect();
        assert_eq!(lengths.len(), control("packets"), "{flags}");
        assert_eq!(lengths.iter().sum::<usize>(), control("bytes"), "{flags}");
        let [theirs, ours] = message_counts(&workdir, "x.pcapng");
        assert_eq!(theirs, ours, "{flags}");
        assert_eq!(
            ours.values().sum::<usize>(),
            ["hello", "tc_originated", "tc_forwarded", "other"].map(control).iter().sum::<usize>(),
            "{flags}"
        );
    }
}

#[test]
#[ignore = "needs tshark and the reference folder"]
fn reference_captures_of_olsrd_and_olsrd2_decode_with_tsharks_message_counts() {
    for capture in ["olsrd-lq", "olsrd-rfc-hna", "olsrd2-dual-lan", "olsrd2-ipv4"] {
        let [theirs, ours] =
            message_counts(&Workdir::new(""), &reference(&format!("captures/{capture}.pcap")));
        assert_eq!(theirs, ours, "{capture}: {theirs:?} {ours:?}");
        assert!(ours.len() >= 2, "{capture}: {theirs:?} {ours:?}");
    }
}
