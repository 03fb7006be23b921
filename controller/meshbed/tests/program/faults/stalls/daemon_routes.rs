//! The routes of a daemon are those that the kernel really uses, and nothing of them stays behind. A
//! script stands in for the daemon.

use serde_json::Value;

use crate::network::Network;
use crate::workdir::{PROGRAM, Process, Workdir, number};

const LINE: &str = r#"duration = 6
nodes.count = 3
protocol = { name = "external", daemon = "script" }
mobility.model = "line"
traffic = [{ from = 0, to = 2, rate = 10, start = 4, stop = 5 }]
"#;

/// Defines a daemon that runs `routing` once for each other node of the line, with `$to` and `$via` set
/// and `$number` a number of its own, and then runs `finally`.
fn write_daemon(workdir: &Workdir, routing: &str, finally: &str) {
    let script = format!(
        r#"dev=$1 own=$2
        for number in 1 2 3; do
            to=10.77.0.$number via=10.77.0.2
            [ $own != $via ] || via=$to
            [ $own = $to ] || {{ {routing}; }}
        done
        {finally}
        exec sleep 600"#
    );
    workdir.write("daemon.sh", &script);
    let definition = r#"command = ["sh", "-e", "daemon.sh", "{interface}", "{address}"]"#;
    workdir.write("node.toml", &format!("[daemon.script]\nport = 4305\n{definition}"));
}

fn run(routing: &str, finally: &str) -> (Workdir, Value) {
    let workdir = Workdir::new(LINE);
    write_daemon(&workdir, routing, finally);
    let summary = workdir.json("run x.toml --on local --config node.toml");
    (workdir, summary)
}

#[track_caller]
fn assert_converges(routing: &str, finally: &str) {
    let (workdir, summary) = run(routing, finally);
    assert!(number(&summary["delivered"]) > 0.0, "{summary}");
    assert!(number(&summary["converged_s"]) < 4.0, "{summary}");
    let next_hops = "SELECT next_hop FROM route_changes WHERE node = 0 AND destination = 2";
    assert_eq!(workdir.query_column::<u32>(next_hops), [1]);
}

#[test]
#[ignore = "needs ip"]
fn routes_in_tables_that_rules_select_converge() {
    assert_converges(
        "ip route add $to via $via dev $dev onlink table 66",
        "ip route add throw 10.77.0.0/16 table 65; ip rule add lookup 65 priority 6500
         ip rule add to 10.77.0.0/16 lookup 66 priority 6600
         ip route add unreachable default table 67; ip rule add to 10.77.0.0/16 lookup 67 priority 6700",
    );
}

#[test]
#[ignore = "needs ip"]
fn a_default_route_in_another_table_converges() {
    assert_converges(
        "if [ $own = 10.77.0.2 ]; then ip route add $to dev $dev table 1000
         else ip route replace default via $via dev $dev onlink table 1000; fi",
        "ip rule add lookup 1000",
    );
}

#[test]
#[ignore = "needs ip"]
fn nexthop_objects_and_multipath_routes_converge() {
    assert_converges(
        r#"if [ $number = 1 ]; then
             ip nexthop add id 1 via $via dev $dev onlink; ip route add $to nhid 1
           else ip route add $to nexthop via $via dev $dev onlink nexthop via $via dev $dev onlink weight 2; fi"#,
        "",
    );
}

#[test]
#[ignore = "needs ip"]
fn routes_that_a_rule_or_a_lower_metric_overrides_do_not_converge() {
    for finally in
        ["ip rule add to 10.77.0.3 blackhole", "ip route add prohibit 10.77.0.3 metric 1"]
    {
        let routing = format!(
            "[ $number = 3 ] && {finally}; ip route add $to via $via dev $dev onlink metric 9"
        );
        let (_, summary) = run(&routing, "");
        assert_eq!(summary["converged_s"], Value::Null, "{summary}");
        assert_eq!(summary["routes_hidden"], false, "{summary}");
    }
}

#[test]
#[ignore = "needs ip"]
fn routes_that_one_next_hop_cannot_describe_are_reported_as_unknown() {
    let routing = "ip route add $to via $via dev $dev onlink";
    for (finally, reason) in [
        ("ip rule add iif $dev blackhole priority 9", "depends on the packet's source"),
        ("ip rule add fwmark 7 lookup 66", "firewall mark"),
        (
            "ip link add tunnel up type veth; ip route add default dev tunnel table 9; ip rule add lookup 9",
            "leaves by a tunnel",
        ),
    ] {
        let (_, summary) = run(routing, finally);
        assert_eq!(summary["converged_s"], Value::Null, "{summary}");
        assert_eq!(summary["routes_hidden"], true, "{summary}");
        assert!(summary["warnings"].to_string().contains(reason), "{summary}");
    }
}

fn agents(network: &Network) -> Vec<Process> {
    let agent = |host: usize| {
        let line = format!(
            "agent --controller unix:grpc --interface wlan0 --name {host} --config node.toml"
        );
        Process::spawn(network.enter(host).arg(PROGRAM).args(line.split(' ')))
    };
    (0..3).map(agent).collect()
}

#[test]
#[ignore = "needs ip"]
fn a_daemons_routes_rules_and_nexthops_are_removed_and_other_programs_stay() {
    let restart = r#"event = [{ at = 2, action = "node-down", nodes = [0] }, { at = 3, action = "node-up", nodes = [0] }]"#;
    let network = Network::new(&format!("{LINE}{restart}"), 3);
    // The script fails if anything is left when its node comes up again.
    write_daemon(
        &network.workdir,
        "ip nexthop add id $number via $via dev $dev onlink; ip route add $to nhid $number table 66",
        "ip route add throw 127.0.0.0/8 table 65; ip rule add lookup 65 priority 6500
         ip rule add to 10.77.0.0/16 lookup 66 priority 6600
         ip route add unreachable default table 67; ip rule add to 10.77.0.0/16 lookup 67 priority 6700",
    );
    let state = "ip rule; ip -4 route show table all; ip nexthop";
    let foreign = "ip route add 192.0.2.0/24 dev lo table 200; ip rule add lookup 200 priority 200
                   ip route add blackhole 198.51.100.0/24";
    let expected = network.sh(1, &format!("{foreign}; {state}"));
    let (_server, url) = network.workdir.serve();
    let (_agents, run) = (agents(&network), network.run(&url, 3, ""));
    network.workdir.wait_for_second(1);
    network.sh(0, foreign);
    let summary: Value = serde_json::from_slice(&run.finish().stdout).unwrap();
    assert_eq!(summary["status"], "completed", "{summary}");
    assert_eq!(network.sh(0, state), expected);
    assert_eq!(network.sh(1, state), expected);
}

#[test]
#[ignore = "needs ip"]
fn a_rule_that_overrides_a_built_in_protocols_routes_disturbs_the_run() {
    let network =
        Network::new("duration = 6\nnodes.count = 2\nprotocol.hello_interval = '200ms'", 2);
    network.sh(0, "ip rule add to 10.77.0.0/16 unreachable");
    let (_server, url) = network.workdir.serve();
    let _agents = [network.agent(0, &[]), network.agent(1, &[])];
    let summary: Value = serde_json::from_slice(&network.run(&url, 2, "").finish().stdout).unwrap();
    assert_eq!(summary["disturbed"], true, "{summary}");
    let expected = "node 0: another program's route or rule overrides its route to 10.77.0.2";
    assert!(summary["warnings"].to_string().contains(expected), "{summary}");
}
