//! An uplink whose disk stalls or whose spool panics. Each test has only one async thread.

use std::sync::mpsc;

use meshbed_proto::{ClockReply, Finished, Stop, record};
use tokio::sync::mpsc::unbounded_channel;

use super::*;
use crate::mock_controller::{HANG_TIMEOUT, MockController};
use crate::spool::BEFORE_SYNC;

const RUN: u64 = 7;

/// Controls the spool's syncs, each of which blocks until the test gives its outcome.
struct Disk {
    sync_started: UnboundedReceiver<()>,
    outcomes: mpsc::Sender<SyncOutcome>,
}

#[derive(PartialEq)]
enum SyncOutcome {
    Succeed,
    Panic,
}

impl Disk {
    fn attach(uplink: &mut Uplink) -> Self {
        let (notify, sync_started) = unbounded_channel();
        let (outcomes, outcome) = mpsc::channel();
        uplink.spool.submit(|_| {
            BEFORE_SYNC.set(Box::new(move || {
                notify.send(()).unwrap();
                if outcome.recv_timeout(HANG_TIMEOUT).unwrap() == SyncOutcome::Panic {
                    panic!("a defect");
                }
            }));
        });
        Self { sync_started, outcomes }
    }

    async fn wait_until_syncing(&mut self) {
        tokio::time::timeout(HANG_TIMEOUT, self.sync_started.recv()).await.unwrap().unwrap();
    }

    fn finish_sync(&self, outcome: SyncOutcome) {
        self.outcomes.send(outcome).unwrap();
    }
}

fn open(controller: &MockController) -> Uplink {
    let destination = Destination::local(&controller.address()).unwrap();
    let hello = Hello { name: "a".into(), ..Hello::default() };
    Uplink::open(&destination.with_spool(controller.folder()), hello).unwrap()
}

fn last_record() -> Vec<Record> {
    vec![Record { at_us: 0, body: Some(record::Body::Finished(Finished::default())) }]
}

/// A minimal agent, which ends its run as soon as it is told to stop.
async fn serve(mut uplink: Uplink) {
    let mut has_plan = false;
    loop {
        match uplink.next().await {
            Event::Plan(plan) => {
                has_plan = true;
                uplink.send(Reply::Prepared(Prepared { run: plan.run, ..Prepared::default() }));
            }
            Event::Order(Order::Stop(stop)) if has_plan => {
                uplink.append(stop.run, 0, last_record())
            }
            Event::Order(Order::ClockProbe(_)) => {
                uplink.send(Reply::ClockReply(ClockReply::default()));
            }
            _ => {}
        }
    }
}

/// An agent that has been sent a plan and a stop, and is blocked in the sync of the plan.
async fn agent_saving_its_plan() -> (MockController, Disk) {
    let mut controller = MockController::listen();
    let mut uplink = open(&controller);
    let mut disk = Disk::attach(&mut uplink);
    tokio::spawn(serve(uplink));
    controller.accept().await;
    controller.send_plan(RUN);
    controller.send(Order::Stop(Stop { run: RUN, at_us: 0 }));
    disk.wait_until_syncing().await;
    (controller, disk)
}

#[tokio::test]
async fn probes_are_answered_during_a_sync_and_nothing_is_sent_before_it_is_on_the_disk() {
    let (mut controller, mut disk) = agent_saving_its_plan().await;
    controller.assert_probe_is_answered().await;
    disk.finish_sync(SyncOutcome::Succeed);
    assert_eq!(controller.receive_prepared(RUN).await, None);

    // The stop waited behind the plan, and now makes the agent append a record.
    disk.wait_until_syncing().await;
    controller.assert_probe_is_answered().await;
    disk.finish_sync(SyncOutcome::Succeed);
    assert_eq!(controller.receive_finished().await, None);
}

#[tokio::test]
async fn a_panic_while_saving_a_plan_rejects_the_plan_with_its_message() {
    let (mut controller, disk) = agent_saving_its_plan().await;
    disk.finish_sync(SyncOutcome::Panic);
    assert_eq!(controller.receive_prepared(RUN).await.unwrap(), "the spool panicked: a defect");
}

#[tokio::test]
async fn a_panic_while_saving_records_fails_the_run_with_its_message() {
    let (mut controller, disk) = agent_saving_its_plan().await;
    disk.finish_sync(SyncOutcome::Succeed);
    assert_eq!(controller.receive_prepared(RUN).await, None);
    disk.finish_sync(SyncOutcome::Panic);
    assert_eq!(controller.receive_finished().await.unwrap(), "the spool panicked: a defect");
}

#[tokio::test]
async fn records_queued_for_the_disk_count_as_backlog_and_are_saved_before_a_drop_returns() {
    let controller = MockController::listen();
    let mut uplink = open(&controller);
    uplink
        .spool
        .submit(|spool| spool.begin(&NodePlan { run: RUN, ..NodePlan::default() }).unwrap());
    let mut disk = Disk::attach(&mut uplink);
    uplink.append(RUN, 0, vec![Record::default(); 2]);
    uplink.append(RUN, 0, last_record());
    disk.wait_until_syncing().await;
    assert_eq!(uplink.backlog_records(), 3);

    disk.finish_sync(SyncOutcome::Succeed);
    disk.finish_sync(SyncOutcome::Succeed);
    drop(uplink);
    assert_eq!(open(&controller).backlog_records(), 3);
}
