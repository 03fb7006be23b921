//! The event loop with a scripted controller, and with runs that block or panic instead of
//! touching the kernel. Each test has only one async thread.

#![allow(clippy::unwrap_used)]

use std::sync::{Arc, Mutex, mpsc};

use meshbed_proto::{Finished, Hello, Record, Start, Stop, record};
use meshbed_uplink::Destination;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};
use tokio::sync::oneshot;

use super::*;
use crate::Configuration;
use crate::device::Device;
use crate::management_route::ManagementRoute;
use crate::mock_controller::{HANG_TIMEOUT, MockController};
use crate::run::{Command, RunThread};

fn agent(
    controller: &MockController,
    execute: impl Fn(NodePlan, &mut RunThread) + Send + Sync + 'static,
) -> Agent {
    let destination = Destination::local(&controller.address()).unwrap();
    let uplink = Uplink::open(&destination, Hello::default()).unwrap();
    let device = Device::new("no-such-link", Configuration::default());
    let tasks = BackgroundTasks::new(Arc::new(device), Arc::new(ManagementRoute::new(None)));
    Agent::new(uplink, RunSupervisor::new(execute), tasks)
}

async fn serve(controller: &mut MockController, agent: Agent) {
    tokio::spawn(agent.serve(std::future::pending()));
    controller.accept().await;
}

async fn prepare(controller: &mut MockController, run: u64) {
    controller.send_plan(run);
    assert_eq!(controller.receive_prepared(run).await, None);
}

fn start(run: u64) -> Order {
    Order::Start(Start { run, clock_us: monotonic_us(), ..Start::default() })
}

/// Runs until aborted, and returns the last record. `None` if the run never starts.
fn run_until_aborted(thread: &mut RunThread) -> Option<Record> {
    thread.report_prepared(Ok(None));
    thread.wait_for_start()?;
    loop {
        poll(&mut [PollFd::new(thread.descriptor(), PollFlags::POLLIN)], PollTimeout::NONE)
            .unwrap();
        if let Some(Command::Abort(reason)) = thread.take_commands().next() {
            let body = record::Body::Finished(Finished { error: Some(reason) });
            return Some(Record { at_us: 0, body: Some(body) });
        }
    }
}

/// An agent whose runs block in their cleanup. Each run announces that on the receiver, and
/// continues when the sender sends or is dropped.
fn agent_with_slow_cleanup(
    controller: &MockController,
) -> (Agent, UnboundedReceiver<u64>, mpsc::Sender<()>) {
    let (notify, cleaning_up) = unbounded_channel();
    let (release, released) = mpsc::channel();
    let released = Mutex::new(released);
    let agent = agent(controller, move |plan, thread| {
        let last_record = run_until_aborted(thread);
        let _ = notify.send(plan.run);
        let outcome = released.lock().unwrap().recv_timeout(HANG_TIMEOUT);
        assert_ne!(outcome, Err(mpsc::RecvTimeoutError::Timeout));
        last_record.into_iter().for_each(|record| thread.report_records(vec![record]));
    });
    (agent, cleaning_up, release)
}

#[tokio::test]
async fn probes_are_answered_while_a_run_cleans_up_and_the_next_run_waits_for_that() {
    let mut controller = MockController::listen();
    let (agent, mut cleaning_up, release) = agent_with_slow_cleanup(&controller);
    serve(&mut controller, agent).await;
    prepare(&mut controller, 1).await;

    controller.send(Order::Stop(Stop { run: 1, at_us: 0 }));
    controller.send_plan(2);
    assert_eq!(cleaning_up.recv().await, Some(1));
    controller.assert_probe_is_answered().await;
    controller.assert_probe_is_answered().await;
    release.send(()).unwrap();
    assert_eq!(controller.receive_prepared(2).await, None);
}

#[tokio::test]
async fn a_shutdown_answers_probes_until_the_run_has_cleaned_up_and_delivers_its_last_record() {
    let mut controller = MockController::listen();
    let (agent, mut cleaning_up, release) = agent_with_slow_cleanup(&controller);
    let (shut_down, shutdown) = oneshot::channel::<()>();
    let serving = tokio::spawn(agent.serve(async { shutdown.await.unwrap_or(()) }));
    controller.accept().await;
    prepare(&mut controller, 1).await;
    controller.send(start(1));
    controller.assert_probe_is_answered().await;

    drop(shut_down);
    assert_eq!(cleaning_up.recv().await, Some(1));
    controller.assert_probe_is_answered().await;
    release.send(()).unwrap();
    assert_eq!(controller.receive_finished().await.unwrap(), "the agent was told to end");
    serving.await.unwrap().unwrap();
}

#[tokio::test]
async fn a_panic_in_a_run_fails_it_with_the_message_and_frees_the_agent() {
    let mut controller = MockController::listen();
    let agent = agent(&controller, |plan, thread| {
        thread.report_prepared(Ok(None));
        if thread.wait_for_start().is_some() {
            panic!("a defect in run {}", plan.run);
        }
    });
    serve(&mut controller, agent).await;
    for run in [1, 2] {
        prepare(&mut controller, run).await;
        controller.send(start(run));
        let error = controller.receive_finished().await.unwrap();
        assert_eq!(error, format!("the run's thread panicked: a defect in run {run}"));
    }
}

#[tokio::test]
async fn a_panic_while_preparing_rejects_the_plan_and_also_fails_a_run_that_was_resumed() {
    let mut controller = MockController::listen();
    let mut agent = agent(&controller, |_, _| panic!("a defect"));
    let expected = "the run's thread panicked: a defect";
    agent.prepare(NodePlan { run: 1, ..NodePlan::default() });
    agent.handle_order(start(1));
    assert!(matches!(agent.runs.next_report().await, Some(Report::Prepared(_))));
    serve(&mut controller, agent).await;
    assert_eq!(controller.receive_finished().await.unwrap(), expected);

    controller.send_plan(2);
    assert_eq!(controller.receive_prepared(2).await.unwrap(), expected);
}

#[tokio::test]
async fn a_panic_in_a_background_task_is_answered_and_fails_the_run_even_before_its_start() {
    for is_started in [true, false] {
        let mut controller = MockController::listen();
        let mut agent = agent(&controller, |_, thread| {
            let last_record = run_until_aborted(thread);
            thread.report_records(last_record.into_iter().collect());
        });
        let (trigger, triggered) = mpsc::channel::<()>();
        let work = move || {
            let _ = triggered.recv();
            panic!("a defect");
        };
        agent.tasks.spawn("the task", work, |_| Some(Reply::Examined(Default::default())));
        serve(&mut controller, agent).await;
        prepare(&mut controller, 1).await;
        if is_started {
            controller.send(start(1));
            controller.assert_probe_is_answered().await;
        }

        drop(trigger);
        assert!(matches!(controller.receive().await, Reply::Examined(_)));
        controller.send(start(1));
        assert_eq!(controller.receive_finished().await.unwrap(), "the task panicked: a defect");
    }
}
