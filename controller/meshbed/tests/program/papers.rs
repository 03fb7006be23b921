//! The papers' campaigns, reduced to a few short runs each.
//!
//! The tests assert those findings of docs/papers.md that are strong enough to show with one seed.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::workdir::{Workdir, number, stdout_of};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testbeds/papers")
}

/// The results of a shortened campaign.
struct ShortCampaign(Value);

impl ShortCampaign {
    /// Runs the campaign `name` with the extra arguments `overrides`, and checks that it writes a report.
    fn run(name: &str, seconds: u32, overrides: &[&str]) -> Self {
        let workdir = Workdir::new("");
        let shortened = format!("--set duration={seconds} --set traffic.stop={}", seconds - 1);
        let mut command =
            workdir.command(&format!("campaign --json --seeds 1 --report x.html {shortened}"));
        let output = stdout_of(command.arg(folder().join(format!("{name}.toml"))).args(overrides));
        let results: Value = serde_json::from_str(&output).unwrap();
        assert_eq!(results["failed"], 0, "{results}");
        assert_eq!(results["missing"], 0, "{results}");
        assert!(workdir.read("x.html").contains("<svg"));
        Self(results)
    }

    /// The mean of `metric` at the one point that has all these `values`.
    #[track_caller]
    fn mean(&self, values: &[&str], metric: &str) -> f64 {
        let points = self.0["points"].as_array().unwrap().iter().filter(|point| {
            let params = point["params"].as_object().unwrap();
            values.iter().all(|value| params.values().any(|param| param == value))
        });
        let [point] = points.collect::<Vec<_>>()[..] else { panic!("not one point of {values:?}") };
        number(&point[metric]["mean"])
    }

    /// The mean of `metric` for the protocol `own` divided by its mean for `other`, at the values `at`.
    #[track_caller]
    fn ratio(&self, [own, other]: [&str; 2], at: &[&str], metric: &str) -> f64 {
        let mean = |protocol| self.mean(&[&[protocol], at].concat(), metric);
        mean(own) / mean(other)
    }
}

#[test]
fn every_campaign_is_valid_in_full_and_the_manual_names_it() {
    let manual = std::fs::read_to_string(folder().join("../../docs/papers.md")).unwrap();
    let workdir = Workdir::new("");
    let mut count = 0;
    for prefix in ["", "checks/"] {
        for entry in std::fs::read_dir(folder().join(prefix)).unwrap().map(Result::unwrap) {
            if entry.path().is_file() {
                stdout_of(workdir.command("campaign --check").arg(entry.path()));
                let name = format!("`{prefix}{}`", entry.file_name().display());
                assert!(manual.contains(&name), "{name}");
                count += 1;
            }
        }
    }
    assert!(count >= 6);
}

#[test]
fn at_d2ds_stated_setting_hardly_any_packet_has_a_path() {
    let results = ShortCampaign::run("d2d", 150, &["--set", "nodes.count=30"]);
    for movement in ["still", "moving"] {
        assert!(results.mean(&["d2d", movement], "reachable") < 0.1);
        assert!(results.ratio(["d2d", "olsrv2"], &[movement], "control.bytes") < 0.3);
        assert!(results.ratio(["d2d", "olsrv2"], &[movement], "energy_j") > 0.999);
    }
}

#[test]
fn connected_d2d_delivers_at_rest_and_loses_packets_to_broken_links_when_moving() {
    let narrowed = [
        "--sweep",
        r#"speed=["still", "4-5 m/s"]"#,
        "--sweep",
        r#"protocol.name=["olsrv2", "d2d"]"#,
        "--set",
        "nodes.count=25",
        "--set",
        "radio.range=350",
    ];
    let results = ShortCampaign::run("d2d-connected", 150, &narrowed);
    assert!(results.ratio(["d2d", "olsrv2"], &["still"], "pdr") > 0.9);
    assert!(results.ratio(["d2d", "olsrv2"], &["still"], "control.bytes") < 0.3);
    assert!(results.ratio(["d2d", "olsrv2"], &["4-5 m/s"], "loss_share.link_gone") > 1.5);
}

#[test]
fn geo_cost_has_fewer_relays_and_tcs_than_both_its_baselines_and_still_delivers() {
    let results = ShortCampaign::run("geo-cost", 60, &["--set", "nodes.count=50"]);
    for baseline in ["olsr", "sstb"] {
        let ratio = |metric| results.ratio(["geo-cost", baseline], &[], metric);
        assert!(ratio("mprs_mean") < 0.45);
        assert!(ratio("control.tc") < 0.25);
        assert!(ratio("pdr") > 0.7);
    }
}

#[test]
fn geo_cost_lacks_a_route_less_often_if_it_forwards_off_the_chain() {
    let results = ShortCampaign::run("geo-cost-pause", 60, &["--set", "mobility.pause=5s"]);
    assert!(results.ratio(["geo-cost, off chain", "geo-cost"], &[], "losses.no_route") < 0.9);
}

#[test]
fn among_fast_nodes_etm_sends_more_tcs_than_olsr_and_smaller_ones() {
    let results =
        ShortCampaign::run("etm", 45, &["--set", "mobility.speed=20", "--set", "load=light load"]);
    let ratio = |metric| results.ratio(["etm", "olsr"], &[], metric);
    assert!(ratio("control.tc") > 1.2);
    assert!(ratio("control.tc_bytes") < 0.9 * ratio("control.tc"));
    assert!(results.mean(&["etm"], "loss_share.link_gone") > 0.4);
}

#[test]
fn cel_chooses_more_relays_than_olsr_and_sends_more_control_bytes() {
    let results = ShortCampaign::run("cel", 60, &["--set", "mobility.speed=10"]);
    let ratio = |metric| results.ratio(["cel", "olsr"], &[], metric);
    assert!(ratio("mprs_mean") > 1.05);
    assert!(ratio("control.bytes") > 1.2);
    assert!(ratio("pdr") > 0.7);
}

#[test]
fn in_eems_campaign_batteries_run_out_and_change_its_relays() {
    let results = ShortCampaign::run(
        "eem",
        80,
        &["--set", "nodes.count=40", "--set", "battery.capacity=0.7"],
    );
    for protocol in ["olsr", "eem"] {
        assert!(results.mean(&[protocol], "dead_nodes") > 0.0);
        assert!(results.mean(&[protocol], "loss_share.dead_node") > 0.0);
    }
    assert_ne!(results.mean(&["eem"], "mprs_mean"), results.mean(&["olsr"], "mprs_mean"));
}

#[test]
fn all_presets_get_the_same_topologies_and_deliver_less_when_driving() {
    let results = ShortCampaign::run(
        "presets",
        135,
        &["--set", "nodes.count=12", "--set", "radio.range=450"],
    );
    for protocol in ["olsr", "olsrv2", "d2d", "geo-cost", "etm", "cel", "eem", "sstb"] {
        for scenario in ["still", "walking", "driving", "short of battery"] {
            assert_eq!(results.ratio([protocol, "olsr"], &[scenario], "reachable"), 1.0);
        }
        let delivery = |scenario| results.mean(&[protocol, scenario], "pdr_of_reachable");
        assert!(delivery("still") > 0.85, "{protocol}");
        assert!(delivery("driving") < delivery("still"), "{protocol}");
    }
}
