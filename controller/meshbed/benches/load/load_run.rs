//! One fleet run on fake agents, with a check that every record is stored.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow, ensure};
use rusqlite::Connection;

use super::fake_agent::{self, AgentStats, Pace};
use super::reports::{GridNode, experiment};
use super::server::Server;

#[derive(Clone, Copy)]
pub struct LoadRun {
    pub agents: u32,
    pub seconds: u64,
    pub pace: Pace,
    pub dashboard: bool,
}

impl LoadRun {
    /// Fails unless the run completes with every record in its table.
    pub fn run(self, server: &Server) -> Result<Vec<AgentStats>> {
        let destination = server.destination()?;
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        let fleet = runtime
            .spawn(async move { fake_agent::run(&destination, self.agents, self.pace).await });
        server.start_run(self.agents, &experiment(self.agents, self.seconds))?;

        let stop = AtomicBool::new(!self.dashboard);
        std::thread::scope(|scope| {
            let page = self.dashboard.then(|| scope.spawn(|| server.poll_like_dashboard(&stop)));
            let ended = server.wait_for("meshbed_runs{status=\"running\"}", 0);
            stop.store(true, Ordering::Relaxed);
            page.map_or(Ok(()), |page| {
                page.join().map_err(|_| anyhow!("the dashboard thread panicked"))?
            })?;
            ended
        })?;
        let summary = server.json("/runs/1")?;
        ensure!(summary["status"] == "completed", "{summary}");
        ensure!(summary["pdr"] == 1.0, "{summary}");
        let all_stats = runtime.block_on(fleet)??;
        self.check(&Connection::open(server.database())?, &all_stats)?;
        Ok(all_stats)
    }

    fn check(self, database: &Connection, all_stats: &[AgentStats]) -> Result<()> {
        let mut select = database.prepare("SELECT records FROM nodes ORDER BY node")?;
        let stored: Vec<u64> = select.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
        ensure!(all_stats.iter().map(|stats| &stats.records).eq(&stored), "records are missing");

        let count = |sql: &str| database.query_row(sql, [], |row| row.get::<_, u64>(0));
        let in_tables = count(
            "SELECT (SELECT count(*) FROM samples) + (SELECT count(*) FROM route_updates)
                  + (SELECT count(sent_us) + count(received_us) FROM planned_packets)
                  + (SELECT sum(finished) FROM nodes)",
        )?;
        ensure!(in_tables == stored.iter().sum::<u64>(), "the tables hold {in_tables} records");
        let grid_nodes = (0..self.agents).map(|node| GridNode::new(node, self.agents));
        let links: u64 = grid_nodes.map(|grid_node| grid_node.neighbors().len() as u64).sum();
        let link_rows = count("SELECT count(*) FROM link_samples")?;
        ensure!(
            link_rows == links * (self.seconds + 1),
            "the tables hold {link_rows} link reports"
        );
        Ok(())
    }
}
