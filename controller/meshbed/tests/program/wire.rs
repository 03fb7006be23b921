//! Our packets, as Wireshark's dissectors see them.

use crate::bench::{Bench, LINE, number, stdout_of};

/// Anything malformed or suspect, and any UDP datagram on a routing port that is not dissected.
const BAD_PACKET: &str = "_ws.malformed || _ws.expert.severity>=warning || (udp && !olsr && !packetbb && udp.port != 9770)";

pub fn tshark(bench: &Bench, capture: &str, filter: &str, field: &str) -> Vec<String> {
    let fields = stdout_of(
        bench.tool("tshark").args(["-n", "-r", capture, "-Y", filter, "-T", "fields", "-e", field]),
    );
    fields.split([',', '\n']).filter(|value| !value.is_empty()).map(str::to_owned).collect()
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_nothing_wrong_and_counts_what_the_run_counts() {
    let bench = Bench::new(&format!(
        "{LINE}group = [{{ nodes = [4], protocol.networks = [\"192.168.5.0/24\"] }}]"
    ));
    for backend in ["sim", "local"] {
        let run = bench.json(&format!("run x.toml --pcap --on {backend}"));
        bench.text(&format!("export {} --format pcapng --out x.pcapng", run["run"]));
        let values = |filter: &str, field: &str| tshark(&bench, "x.pcapng", filter, field);
        assert_eq!(values(BAD_PACKET, "frame.number"), [""; 0], "{backend}");

        let control = |name: &str| number(&run["control"][name]) as usize;
        let lengths: Vec<usize> =
            values("olsr", "ip.len").iter().map(|length| length.parse().unwrap()).collect();
        assert_eq!(
            (lengths.len(), lengths.iter().sum()),
            (control("packets"), control("bytes")),
            "{backend}"
        );
        let types = values("olsr", "olsr.message_type");
        let counts =
            ["1", "2", "4"].map(|wanted| types.iter().filter(|found| *found == wanted).count());
        assert_eq!(
            counts,
            [
                control("hello"),
                control("tc_originated") + control("tc_forwarded"),
                control("other")
            ],
            "{backend}"
        );
        assert_eq!(values("udp.port == 9770", "frame.number").len(), 4 * 60, "{backend}");
    }
}
