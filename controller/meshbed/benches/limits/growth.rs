//! Commands whose input can be made ten times as large, to see how their cost grows.

use std::path::Path;

use anyhow::Result;
use serde_json::Value;

const WALK: &str = include_str!("../../../../testbeds/walk.toml");

pub struct Growth {
    pub name: &'static str,
    pub usual: u64,
    /// Writes the command's input for a size into a folder, and returns the command line.
    pub prepare: fn(&Path, u64) -> Result<String>,
    /// The unit of work.
    pub unit: &'static str,
    /// How many units of work were done, from the size and the command's output.
    pub work: fn(u64, &Value) -> Option<u64>,
}

pub const GROWTHS: [Growth; 6] = [
    Growth {
        name: "nodes, planned",
        usual: 1000,
        prepare: |folder, nodes| walk(folder, "check", nodes, 120),
        unit: "nodes",
        work: |nodes, _| Some(nodes),
    },
    // Every node's TCs reach every other, so the protocol's own work grows with the square.
    Growth {
        name: "nodes, simulated",
        usual: 50,
        prepare: |folder, nodes| walk(folder, "run", nodes, 120),
        unit: "messages",
        work: |_, run| {
            ["hello", "tc_originated", "tc_forwarded"]
                .iter()
                .map(|kind| run["control"][kind].as_u64())
                .sum()
        },
    },
    Growth {
        name: "duration, s",
        usual: 120,
        prepare: |folder, seconds| walk(folder, "run", 50, seconds),
        unit: "seconds",
        work: |seconds, _| Some(seconds),
    },
    Growth {
        name: "packets",
        usual: 50_000,
        prepare: packets,
        unit: "packets",
        work: |_, run| run["delivered"].as_u64(),
    },
    Growth {
        name: "rows of a trace",
        usual: 200_000,
        prepare: trace,
        unit: "rows",
        work: |rows, _| Some(rows),
    },
    Growth {
        name: "points of a sweep",
        usual: 30,
        prepare: sweep,
        unit: "runs",
        work: |_, campaign| campaign["executed"].as_u64(),
    },
];

/// A random-waypoint experiment with the density of fifty nodes on a square kilometre.
fn walk(folder: &Path, command: &str, nodes: u64, seconds: u64) -> Result<String> {
    std::fs::write(folder.join("x.toml"), WALK)?;
    let side_m = (nodes as f64 / 50.0).sqrt() * 1000.0;
    Ok(format!(
        "{command} x.toml --set nodes.count={nodes} --set mobility.area=[{side_m},{side_m}] \
         --set duration={seconds} --set traffic.stop={seconds}"
    ))
}

/// A flow over two hops, at a rate low enough for every packet to arrive.
fn packets(folder: &Path, packets: u64) -> Result<String> {
    let rate = packets as f64 / 2000.0;
    let experiment = format!(
        "duration = 2020\nnodes.count = 3\nmobility.model = 'line'\n\
         traffic = [{{ from = 0, to = 2, start = 20, rate = {rate}, size = 64 }}]"
    );
    std::fs::write(folder.join("x.toml"), experiment)?;
    Ok("run x.toml".to_owned())
}

/// A hundred nodes in convoy, with a position each second.
fn trace(folder: &Path, rows: u64) -> Result<String> {
    let row = |row: u64| {
        format!("{},{},{}.5,{}\n", row / 100, row % 100, row % 100 * 200 + row / 100, row % 7)
    };
    std::fs::write(
        folder.join("x.csv"),
        format!("time,node,x,y\n{}", (0..rows).map(row).collect::<String>()),
    )?;
    let experiment =
        format!("duration = {}\nmobility = {{ model = 'trace', file = 'x.csv' }}", rows / 100);
    std::fs::write(folder.join("x.toml"), experiment)?;
    Ok("check x.toml".to_owned())
}

fn sweep(folder: &Path, points: u64) -> Result<String> {
    std::fs::write(folder.join("x.toml"), include_str!("../../../../testbeds/line.toml"))?;
    let sizes: Vec<u64> = (100..100 + points).collect();
    let campaign =
        format!("experiment = 'x.toml'\nseeds = 5\nsweep = {{ 'traffic.size' = {sizes:?} }}");
    std::fs::write(folder.join("c.toml"), campaign)?;
    Ok("campaign c.toml --jobs 1".to_owned())
}
