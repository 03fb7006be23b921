//! What agents do to the kernel, seen with the ordinary tools.

use nix::sys::signal::Signal;
use serde_json::Value;

use crate::network::Network;
use crate::workdir::{LINE, Process, Workdir, number, wait_until};

const THREE_NODES: &str = r#"duration = "1h"
nodes.count = 3
protocol = { hello_interval = "200ms", hello_validity = "2s", tc_interval = "400ms", tc_validity = "3s" }
mobility.model = "line"
group = [{ nodes = [2], protocol.networks = ["192.168.5.0/24", "192.168.6.0/24"] }]
"#;
const SETTINGS: &str =
    "grep -r . /proc/sys/net/ipv4/conf; ip -4 address; ip route; ip -4 neighbour";

fn agents(network: &Network) -> Vec<Process> {
    (0..3).map(|host| network.agent(host, &[])).collect()
}

fn wait_for_route(network: &Network, host: usize, route: &str) {
    wait_until(&format!("the route {route} exists"), || {
        network.sh(host, "ip route show proto 77").contains(route)
    });
}

#[test]
#[ignore = "needs ping"]
fn ping_crosses_four_hops_and_stops_when_the_schedule_cuts_a_link() {
    let workdir = Workdir::new(&format!(
        "{LINE}event = [{{ at = \"7s\", action = \"link-down\", nodes = [2, 3] }}]"
    ));
    let _running = workdir.spawn("run x.toml --on local --set duration=1h");
    workdir.wait_for_second(3);
    assert!(workdir.stdout("exec 1 0 -- ping -c 1 -W 2 10.77.0.5").contains("ttl=61"));
    workdir.wait_for_second(7);
    assert!(
        !workdir.command("exec 1 0 -- ping -c 1 -W 1 10.77.0.5").output().unwrap().status.success()
    );
    assert!(workdir.stdout("exec 1 0 -- ping -c 1 -W 2 10.77.0.3").contains("ttl=63"));
}

#[test]
#[ignore = "needs ip and ping"]
fn routing_works_from_strict_settings_without_redirects_and_all_is_restored() {
    let network = Network::new(THREE_NODES, 3);
    let strict = "cd /proc/sys/net/ipv4/conf; for name in all wlan0; do echo 0 > $name/forwarding;
                  for key in rp_filter send_redirects accept_redirects; do echo 1 > $name/$key; done; done; echo 0 > lo/rp_filter";
    let before: Vec<String> =
        (0..3).map(|host| network.sh(host, &format!("{strict}; {SETTINGS}"))).collect();
    let (_server, url) = network.workdir.serve();
    let mut agents = agents(&network);
    let run = network.run(&url, 3, "");
    wait_for_route(&network, 0, "10.77.0.3 via 10.77.0.2");
    wait_for_route(&network, 2, "10.77.0.1 via 10.77.0.2");

    assert_eq!(network.sh(0, "ping -c 5 -i 0.2 10.77.0.3").matches("ttl=63").count(), 5);
    assert!(
        network.sh(1, "nstat -asz IcmpOutRedirects").split_whitespace().rev().nth(1) == Some("0")
    );
    assert_eq!(
        network.sh(1, "cat /proc/sys/net/ipv4/conf/lo/rp_filter"),
        "1\n",
        "other interfaces keep their protection"
    );

    // Terminating one agent in mid-run ends the run for the others.
    assert!(agents.remove(1).stop_with(Signal::SIGTERM).status.success());
    assert!(String::from_utf8_lossy(&run.finish().stderr).contains("node 1 broke off"));
    assert_eq!((0..3).map(|host| network.sh(host, SETTINGS)).collect::<Vec<_>>(), before);
}

#[test]
#[ignore = "needs ip"]
fn a_route_that_is_deleted_from_outside_comes_back() {
    let network = Network::new(THREE_NODES, 3);
    let (_server, url) = network.workdir.serve();
    let (_agents, _run) = (agents(&network), network.run(&url, 3, ""));
    wait_for_route(&network, 0, "192.168.6.0/24 via 10.77.0.2");
    network.sh(0, "ip route flush proto 77");
    for route in
        ["10.77.0.3 via 10.77.0.2", "192.168.6.0/24 via 10.77.0.2", "unreachable 10.77.0.0/16"]
    {
        wait_for_route(&network, 0, route);
    }
}

#[test]
#[ignore = "needs ip and nft"]
fn foreign_routes_stay_and_block_nothing_and_a_killed_agents_routes_are_removed_at_its_restart() {
    let network = Network::new(THREE_NODES, 3);
    let before = network.sh(0, "ip route add blackhole 192.168.5.0/24 metric 7700 proto static; ip -4 address; ip route; ip -4 neighbour");
    let (server, url) = network.workdir.serve();
    let (mut agents, _run) = (agents(&network), network.run(&url, 3, ""));
    wait_for_route(&network, 0, "192.168.6.0/24 via 10.77.0.2");
    network.workdir.wait_for_second(7);
    let warnings: Vec<String> =
        network.workdir.query_column("SELECT detail FROM events WHERE kind = 'warning'");
    assert_eq!(warnings, ["another program's route to 192.168.5.0/24 is in the way, and stays"]);
    assert!(
        String::from_utf8_lossy(&network.agent(0, &[]).finish().stderr)
            .contains("only one on an interface")
    );

    agents.remove(0).stop_with(Signal::SIGKILL);
    assert!(network.sh(0, "ip route show proto 77").contains("10.77.0.3"));
    assert_eq!(network.sh(0, "nft list ruleset"), "");
    // A controller would make the new agent resume the run, and so install its routes again.
    server.stop_with(Signal::SIGKILL);
    let _restarted = network.agent(0, &[]);
    wait_until("only the other route is left", || {
        network.sh(0, "ip -4 address; ip route; ip -4 neighbour") == before
    });
}

#[test]
#[ignore = "needs ip"]
fn agents_outlive_a_controller_and_send_its_successor_every_record_once() {
    let network =
        Network::new(&LINE.replace("count = 5", "count = 3").replace("to = 4", "to = 2"), 3);
    let (server, url) = network.workdir.serve();
    let (_agents, _run) = (agents(&network), network.run(&url, 3, ""));
    network.workdir.wait_for_second(2);
    server.stop_with(Signal::SIGKILL);
    std::thread::sleep(std::time::Duration::from_secs(3));
    let _successor = network.workdir.serve();
    network.workdir.wait_for_second(8);
    assert_eq!(network.workdir.query_one::<u32>("SELECT count(*) FROM samples"), 3 * 9);
    assert_eq!(
        network.workdir.query_one::<u32>(
            "SELECT count(*) - count(DISTINCT t_us || node || changes) FROM route_updates"
        ),
        0
    );
    assert_eq!(network.workdir.json("show 1")["delivered"], 60);
}

#[test]
#[ignore = "needs ip and time namespaces"]
fn an_agent_whose_clock_is_far_off_starts_with_the_rest() {
    let network =
        Network::new(&LINE.replace("count = 5", "count = 2").replace("to = 4", "to = 1"), 2);
    let (_server, url) = network.workdir.serve();
    let _agents = [
        network.agent(0, &[]),
        network.agent(1, &["unshare", "--time", "--monotonic", "5000", "--fork", "--kill-child"]),
    ];
    let run: Value = serde_json::from_slice(&network.run(&url, 2, "").finish().stdout).unwrap();
    assert_eq!(run["delivered"], 60, "{run}");
    assert!(network.workdir.query_one::<bool>(
        "SELECT abs(clock_offset_us - 5000000000) <= clock_error_us FROM nodes WHERE node = 1"
    ));
    let min_delay_ms = network.workdir.query_one::<f64>("SELECT min(delay_us) / 1e3 FROM packets");
    assert!(
        min_delay_ms >= -number(&run["testbed"]["clock_error_ms"]),
        "a packet arrived before it was sent"
    );
}
