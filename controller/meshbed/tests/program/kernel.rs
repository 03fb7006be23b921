//! What agents do to the kernel, seen with the ordinary tools.

use nix::sys::signal::Signal;
use serde_json::Value;

use crate::bench::{Bench, LINE, Running, number, wait_until};
use crate::rig::Rig;

const THREE: &str = r#"duration = "1h"
nodes.count = 3
protocol = { hello_interval = "200ms", hello_validity = "2s", tc_interval = "400ms", tc_validity = "3s" }
mobility.model = "line"
group = [{ nodes = [2], protocol.networks = ["192.168.5.0/24", "192.168.6.0/24"] }]
"#;
const SETTINGS: &str =
    "grep -r . /proc/sys/net/ipv4/conf; ip -4 address; ip route; ip -4 neighbour";

fn agents(rig: &Rig) -> Vec<Running> {
    (0..3).map(|host| rig.agent(host, &[])).collect()
}

fn wait_for_route(rig: &Rig, host: usize, route: &str) {
    wait_until(&format!("there is the route {route}"), || {
        rig.sh(host, "ip route show proto 77").contains(route)
    });
}

#[test]
#[ignore = "needs ping"]
fn ping_crosses_four_hops_and_stops_when_the_schedule_cuts_a_link() {
    let bench = Bench::new(&format!(
        "{LINE}event = [{{ at = \"7s\", action = \"link-down\", nodes = [2, 3] }}]"
    ));
    let _running = bench.spawn("run x.toml --on local --set duration=1h");
    bench.wait_for_second(3);
    assert!(bench.text("exec 1 0 -- ping -c 1 -W 2 10.77.0.5").contains("ttl=61"));
    bench.wait_for_second(7);
    assert!(
        !bench.command("exec 1 0 -- ping -c 1 -W 1 10.77.0.5").output().unwrap().status.success()
    );
    assert!(bench.text("exec 1 0 -- ping -c 1 -W 2 10.77.0.3").contains("ttl=63"));
}

#[test]
#[ignore = "needs ip and ping"]
fn routing_works_from_strict_settings_without_redirects_and_all_is_restored() {
    let rig = Rig::new(THREE, 3);
    let strict = "cd /proc/sys/net/ipv4/conf; for name in all wlan0; do echo 0 > $name/forwarding;
                  for key in rp_filter send_redirects accept_redirects; do echo 1 > $name/$key; done; done; echo 0 > lo/rp_filter";
    let before: Vec<String> =
        (0..3).map(|host| rig.sh(host, &format!("{strict}; {SETTINGS}"))).collect();
    let (_server, url) = rig.bench.serve();
    let mut agents = agents(&rig);
    let run = rig.run(&url, 3, "");
    wait_for_route(&rig, 0, "10.77.0.3 via 10.77.0.2");
    wait_for_route(&rig, 2, "10.77.0.1 via 10.77.0.2");

    assert_eq!(rig.sh(0, "ping -c 5 -i 0.2 10.77.0.3").matches("ttl=63").count(), 5);
    assert!(rig.sh(1, "nstat -asz IcmpOutRedirects").split_whitespace().rev().nth(1) == Some("0"));
    assert_eq!(
        rig.sh(1, "cat /proc/sys/net/ipv4/conf/lo/rp_filter"),
        "1\n",
        "other interfaces keep their protection"
    );

    // One agent is told to end in mid-run, which ends the run for the others.
    assert!(agents.remove(1).end_with(Signal::SIGTERM).status.success());
    assert!(String::from_utf8_lossy(&run.finish().stderr).contains("node 1 broke off"));
    assert_eq!((0..3).map(|host| rig.sh(host, SETTINGS)).collect::<Vec<_>>(), before);
}

#[test]
#[ignore = "needs ip"]
fn a_route_that_is_deleted_from_outside_comes_back() {
    let rig = Rig::new(THREE, 3);
    let (_server, url) = rig.bench.serve();
    let (_agents, _run) = (agents(&rig), rig.run(&url, 3, ""));
    wait_for_route(&rig, 0, "192.168.6.0/24 via 10.77.0.2");
    rig.sh(0, "ip route flush proto 77");
    for route in
        ["10.77.0.3 via 10.77.0.2", "192.168.6.0/24 via 10.77.0.2", "unreachable 10.77.0.0/16"]
    {
        wait_for_route(&rig, 0, route);
    }
}

#[test]
#[ignore = "needs ip and nft"]
fn others_routes_stay_and_block_nothing_and_a_killed_agents_go_at_its_restart() {
    let rig = Rig::new(THREE, 3);
    let before = rig.sh(0, "ip route add blackhole 192.168.5.0/24 metric 7700 proto static; ip -4 address; ip route; ip -4 neighbour");
    let (_server, url) = rig.bench.serve();
    let (mut agents, _run) = (agents(&rig), rig.run(&url, 3, ""));
    wait_for_route(&rig, 0, "192.168.6.0/24 via 10.77.0.2");
    rig.bench.wait_for_second(7);
    let warnings: Vec<String> =
        rig.bench.column("SELECT detail FROM events WHERE kind = 'warning'");
    assert_eq!(warnings, ["another program's route to 192.168.5.0/24 is in the way, and stays"]);
    assert!(
        String::from_utf8_lossy(&rig.agent(0, &[]).finish().stderr)
            .contains("only one on an interface")
    );

    agents.remove(0).end_with(Signal::SIGKILL);
    assert!(rig.sh(0, "ip route show proto 77").contains("10.77.0.3"));
    assert_eq!(rig.sh(0, "nft list ruleset"), "");
    let _restarted = rig.agent(0, &[]);
    wait_until("only the other route is left", || {
        rig.sh(0, "ip -4 address; ip route; ip -4 neighbour") == before
    });
}

#[test]
#[ignore = "needs ip"]
fn agents_outlast_a_controller_and_hand_its_successor_every_record_once() {
    let rig = Rig::new(&LINE.replace("count = 5", "count = 3").replace("to = 4", "to = 2"), 3);
    let (server, url) = rig.bench.serve();
    let (_agents, _run) = (agents(&rig), rig.run(&url, 3, ""));
    rig.bench.wait_for_second(2);
    server.end_with(Signal::SIGKILL);
    std::thread::sleep(std::time::Duration::from_secs(3));
    let _successor = rig.bench.serve();
    rig.bench.wait_for_second(8);
    assert_eq!(rig.bench.one::<u32>("SELECT count(*) FROM samples"), 3 * 9);
    assert_eq!(
        rig.bench.one::<u32>(
            "SELECT count(*) - count(DISTINCT t_us || node || changes) FROM route_updates"
        ),
        0
    );
    assert_eq!(rig.bench.json("show 1")["delivered"], 60);
}

#[test]
#[ignore = "needs ip and time namespaces"]
fn an_agent_whose_clock_is_far_off_starts_with_the_rest() {
    let rig = Rig::new(&LINE.replace("count = 5", "count = 2").replace("to = 4", "to = 1"), 2);
    let (_server, url) = rig.bench.serve();
    let _agents = [
        rig.agent(0, &[]),
        rig.agent(1, &["unshare", "--time", "--monotonic", "5000", "--fork", "--kill-child"]),
    ];
    let run: Value = serde_json::from_slice(&rig.run(&url, 2, "").finish().stdout).unwrap();
    assert_eq!(run["delivered"], 60, "{run}");
    assert!(rig.bench.one::<bool>(
        "SELECT abs(clock_offset_us - 5000000000) <= clock_error_us FROM nodes WHERE node = 1"
    ));
    let soonest_ms = rig.bench.one::<f64>("SELECT min(delay_us) / 1e3 FROM packets");
    assert!(
        soonest_ms >= -number(&run["testbed"]["clock_error_ms"]),
        "a packet arrived before it was sent"
    );
}
