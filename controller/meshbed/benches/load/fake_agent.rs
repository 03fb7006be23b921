//! Fake agents that share one thread, each with a real uplink. They pass the doctor's checks and
//! report one run.

use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use anyhow::{Result, ensure};
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{
    ClockReply, Device, DeviceStatus, Examined, Hello, NodePlan, Prepared, Surveyed, SurveyedPeer,
};
use meshbed_uplink::{Destination, Event, Uplink, monotonic_us};
use tokio::sync::Barrier;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until};

use super::reports::{GridNode, SECOND_US};

const STATUS_INTERVAL: Duration = Duration::from_secs(2);
const STORE_TIMEOUT: Duration = Duration::from_secs(600);

/// When the records are sent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// Each second's records are sent when a real agent would send them.
    Live,
    /// Every agent disconnects at the start, and all reconnect at once with the whole run's records.
    Backlog,
}

/// What one fake agent sent.
#[derive(Default)]
pub struct AgentStats {
    pub records: u64,
    /// For each report, when it was due to be sent and when its last record was acknowledged.
    pub reports: Vec<(Instant, Instant)>,
}

struct FakeAgent {
    grid_node: GridNode,
    uplink: Uplink,
    plan: Box<NodePlan>,
    next_status: Instant,
    /// For each unacknowledged report, when it was due and the number of its last record.
    pending: Vec<(Instant, u64)>,
    stats: AgentStats,
}

/// Runs `nodes` fake agents until every record of the run is acknowledged, and returns their
/// statistics in node order. The agents keep answering clock probes until their runtime ends.
pub async fn run(destination: &Destination, nodes: u32, pace: Pace) -> Result<Vec<AgentStats>> {
    let (barrier, mut tasks) = (Arc::new(Barrier::new(nodes as usize)), JoinSet::new());
    for node in 0..nodes {
        let fake_agent = FakeAgent {
            grid_node: GridNode::new(node, nodes),
            uplink: Uplink::open(destination, hello(node))?,
            plan: Box::default(),
            next_status: Instant::now(),
            pending: Vec::new(),
            stats: AgentStats::default(),
        };
        tasks.spawn(fake_agent.run(pace, Arc::clone(&barrier)));
    }
    let mut all_stats = tasks.join_all().await.into_iter().collect::<Result<Vec<_>>>()?;
    all_stats.sort_by_key(|(node, _)| *node);
    Ok(all_stats.into_iter().map(|(_, stats)| stats).collect())
}

fn address(node: u32) -> Vec<u8> {
    [&[2, 0][..], &node.to_be_bytes()].concat()
}

fn hello(node: u32) -> Hello {
    Hello {
        name: node.to_string(),
        version: env!("CARGO_PKG_VERSION").to_owned(),
        hardware_address: address(node),
        device: Some(Device::default()),
        ..Hello::default()
    }
}

impl FakeAgent {
    async fn run(mut self, pace: Pace, barrier: Arc<Barrier>) -> Result<(u32, AgentStats)> {
        let start = loop {
            if let Some(start) = self.handle_next_event(self.next_status).await {
                break start;
            }
        };
        let (node, seconds) = (self.grid_node.node, 0..=self.plan.duration_us / SECOND_US);
        if pace == Pace::Live {
            // The real agent staggers its reports in the same way.
            let first = start + Duration::from_millis(30 + u64::from(node % 32) * 5);
            for second in seconds {
                let due = first + Duration::from_secs(second);
                while Instant::now() < due {
                    self.handle_next_event(due).await;
                }
                self.report(second);
                self.pending.push((due, self.stats.records));
            }
        } else {
            self.uplink.redial(None);
            seconds.for_each(|second| self.report(second));
            barrier.wait().await;
            self.pending.push((Instant::now(), self.stats.records));
            self.uplink.redial(Some(hello(node)));
        }
        while let Some((due, _)) = self.pending.first() {
            ensure!(due.elapsed() < STORE_TIMEOUT, "records are not being stored");
            self.handle_next_event(self.next_status).await;
        }
        let stats = std::mem::take(&mut self.stats);
        tokio::spawn(async move {
            loop {
                self.handle_next_event(self.next_status).await;
            }
        });
        Ok((node, stats))
    }

    fn report(&mut self, second: u64) {
        let records = self.grid_node.report(&self.plan, second);
        self.stats.records += records.len() as u64;
        self.uplink.append(self.plan.run, self.plan.node, records);
    }

    /// Waits for one event, no later than `until`, and handles it. Returns the run's start time if the
    /// event was the order to start.
    async fn handle_next_event(&mut self, until: Instant) -> Option<Instant> {
        let event = tokio::select! {
            event = Self::next_event(&mut self.uplink) => event,
            () = sleep_until(until) => None,
        };
        let (now, backlog_records) = (Instant::now(), self.uplink.backlog_records());
        let stored = self.stats.records - backlog_records;
        let done = self.pending.extract_if(.., |(_, last)| *last <= stored);
        self.stats.reports.extend(done.map(|(due, _)| (due, now)));
        if now >= self.next_status {
            self.uplink
                .send(Reply::Status(DeviceStatus { backlog_records, ..DeviceStatus::default() }));
            self.next_status = now + STATUS_INTERVAL;
        }
        let reply = match event? {
            Event::Plan(plan) => {
                self.plan = plan;
                Reply::Prepared(Prepared { run: self.plan.run, ..Prepared::default() })
            }
            Event::Order(Order::ClockProbe(order)) => {
                Reply::ClockReply(ClockReply { probe: order.probe, clock_us: monotonic_us() })
            }
            Event::Order(Order::Examine(order)) => {
                Reply::Examined(Examined { request: order.request, ..Examined::default() })
            }
            Event::Order(Order::Survey(order)) => {
                let peer = |node| SurveyedPeer {
                    hardware_address: address(node),
                    broadcasts: order.frames,
                    echoes: 3,
                    signal_dbm: Some(-60),
                };
                let peers = self.grid_node.neighbors().into_iter().map(peer).collect();
                Reply::Surveyed(Surveyed {
                    request: order.request,
                    error: None,
                    sent: order.frames,
                    peers,
                })
            }
            Event::Order(Order::Start(start)) => {
                return Some(
                    now + Duration::from_micros(start.clock_us.saturating_sub(monotonic_us())),
                );
            }
            _ => return None,
        };
        self.uplink.send(reply);
        None
    }

    /// The uplink's next event, or `None` after an acknowledgement, for which the uplink has no event.
    async fn next_event(uplink: &mut Uplink) -> Option<Event> {
        let backlog = uplink.backlog_records();
        std::future::poll_fn(|context| {
            let polled = pin!(uplink.next()).poll(context);
            match polled {
                Poll::Pending if uplink.backlog_records() < backlog => Poll::Ready(None),
                polled => polled.map(Some),
            }
        })
        .await
    }
}
