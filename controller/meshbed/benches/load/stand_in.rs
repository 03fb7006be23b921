//! Light agents in one thread, each with a real uplink. They pass the doctor and play one run.

use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use anyhow::{Context, Result};
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{
    ClockReply, Device, DeviceStatus, Examined, Hello, NodePlan, Prepared, Surveyed, SurveyedPeer,
};
use meshbed_uplink::{Destination, Event, Uplink, monotonic_us};
use tokio::sync::Barrier;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until};

use super::reports::{SECOND_US, Spot};

const STATUS_INTERVAL: Duration = Duration::from_secs(2);

/// When the records are sent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// Each second's, when a real agent would.
    Live,
    /// Every agent leaves at the start, and all come back at once with the whole run's.
    Backlog,
}

/// What one stand-in did.
#[derive(Default)]
pub struct Account {
    pub records: u64,
    /// For each report, when it was due to be sent and when its last record was acknowledged.
    pub reports: Vec<(Instant, Instant)>,
}

struct StandIn {
    spot: Spot,
    uplink: Uplink,
    plan: Box<NodePlan>,
    next_status: Instant,
    /// Reports that are not acknowledged: when each was due, and the number of its last record.
    pending: Vec<(Instant, u64)>,
    account: Account,
}

/// Returns, in order of node, once every record of the run is acknowledged. The stand-ins answer
/// clock probes until their runtime ends.
pub async fn play(destination: &Destination, nodes: u32, pace: Pace) -> Result<Vec<Account>> {
    let (barrier, mut tasks) = (Arc::new(Barrier::new(nodes as usize)), JoinSet::new());
    for node in 0..nodes {
        let stand_in = StandIn {
            spot: Spot::new(node, nodes),
            uplink: Uplink::open(destination, hello(node))?,
            plan: Box::default(),
            next_status: Instant::now(),
            pending: Vec::new(),
            account: Account::default(),
        };
        tasks.spawn(stand_in.play(pace, Arc::clone(&barrier)));
    }
    let mut accounts = tasks.join_all().await.into_iter().collect::<Result<Vec<_>>>()?;
    accounts.sort_by_key(|(node, _)| *node);
    Ok(accounts.into_iter().map(|(_, account)| account).collect())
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

impl StandIn {
    async fn play(mut self, pace: Pace, barrier: Arc<Barrier>) -> Result<(u32, Account)> {
        let start = loop {
            if let Some(start) = self.attend(self.next_status).await {
                break start;
            }
        };
        let (node, seconds) = (self.spot.node, 0..=self.plan.duration_us / SECOND_US);
        if pace == Pace::Live {
            // As the real agent does it.
            let first = start + Duration::from_millis(30 + u64::from(node % 32) * 5);
            for second in seconds {
                let due = first + Duration::from_secs(second);
                while Instant::now() < due {
                    self.attend(due).await;
                }
                self.report(second);
                self.pending.push((due, self.account.records));
            }
        } else {
            self.uplink.redial(None);
            seconds.for_each(|second| self.report(second));
            barrier.wait().await;
            self.pending.push((Instant::now(), self.account.records));
            self.uplink.redial(Some(hello(node)));
        }
        while let Some((due, _)) = self.pending.first() {
            (due.elapsed() < Duration::from_secs(600))
                .then_some(())
                .context("records are not being stored")?;
            self.attend(self.next_status).await;
        }
        let account = std::mem::take(&mut self.account);
        tokio::spawn(async move {
            loop {
                self.attend(self.next_status).await;
            }
        });
        Ok((node, account))
    }

    fn report(&mut self, second: u64) {
        let records = self.spot.report(&self.plan, second);
        self.account.records += records.len() as u64;
        self.uplink.append(self.plan.run, self.plan.node, records);
    }

    /// Waits for one thing to do, at most `until` then, and does it. It gives the run's start if that has come.
    async fn attend(&mut self, until: Instant) -> Option<Instant> {
        let event = tokio::select! {
            event = Self::next_event(&mut self.uplink) => event,
            () = sleep_until(until) => None,
        };
        let (now, backlog_records) = (Instant::now(), self.uplink.backlog_records());
        let stored = self.account.records - backlog_records;
        let done = self.pending.extract_if(.., |(_, last)| *last <= stored);
        self.account.reports.extend(done.map(|(due, _)| (due, now)));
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
                let peers = self.spot.neighbors().into_iter().map(peer).collect();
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

    /// `None` for an acknowledgement, which an uplink takes without a word.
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
