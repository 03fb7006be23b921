//! Every run is closed, whatever its backend or the database does.

use std::time::Duration;

use meshbed_orchestrator::{
    CampaignOptions, Controller, ControllerOptions, ExecutionOptions, Reservation, RunOptions,
    Status,
};
use meshbed_store::RunFilter;

use crate::fixture::{line, open, sweep, with_sim};

fn completing() -> ControllerOptions {
    with_sim(|| Reservation::new(|_| async { Ok(Status::Completed) }))
}

/// Makes closing a run fail until the trigger `full` is dropped.
fn break_closing(controller: &Controller) -> rusqlite::Connection {
    let connection = rusqlite::Connection::open(controller.database_path()).unwrap();
    let trigger = "CREATE TRIGGER full BEFORE UPDATE OF status ON runs
                   BEGIN SELECT RAISE(ABORT, 'the disk is full'); END";
    connection.execute_batch(trigger).unwrap();
    connection
}

#[tokio::test]
async fn a_panic_fails_the_run_with_its_message() {
    let in_a_task = || Reservation::new(|_| async { panic!("boom") });
    let on_a_thread = || Reservation::blocking(|run| panic!("boom in run {}", run.id()));
    for (options, message) in [
        (with_sim(in_a_task), "a task panicked: boom"),
        (with_sim(on_a_thread), "a task panicked: boom in run 1"),
    ] {
        let (controller, _folder) = open(options);
        let summary = controller.run(line(&[]), RunOptions::default()).await.unwrap();
        assert_eq!(summary.status, Status::Failed);
        assert_eq!(summary.error.as_deref(), Some(message));
    }
}

#[tokio::test]
async fn a_backend_cannot_leave_its_run_running() {
    let (controller, _folder) =
        open(with_sim(|| Reservation::new(|_| async { Ok(Status::Running) })));
    let summary = controller.run(line(&[]), RunOptions::default()).await.unwrap();
    assert_eq!(summary.status, Status::Failed);
}

#[tokio::test]
async fn a_panic_before_a_campaigns_run_exists_is_stored_as_a_failed_run() {
    let (controller, _folder) = open(with_sim(|| panic!("boom")));
    let campaign =
        controller.run_campaign(sweep(), CampaignOptions::default(), ExecutionOptions::default());
    assert_eq!(campaign.await.unwrap().failed, 4);
    let runs = controller.query(|queries| queries.summaries(RunFilter::default())).await.unwrap();
    let errors: Vec<_> = runs.iter().map(|run| run.error.as_deref()).collect();
    assert_eq!(errors, [Some("a task panicked: boom"); 4]);
}

#[tokio::test]
async fn closing_is_retried_although_a_caller_waits_for_idle() {
    let (controller, _folder) = open(completing());
    controller.idle().await;
    let connection = break_closing(&controller);
    let run = controller.start(line(&[]), RunOptions::default()).await.unwrap();
    let waited = tokio::time::timeout(Duration::from_millis(1500), controller.idle()).await;
    assert!(waited.is_err(), "the controller gave up");

    connection.execute_batch("DROP TRIGGER full").unwrap();
    controller.idle().await;
    assert_eq!(controller.summary(run).await.unwrap().status, Status::Completed);
}

#[tokio::test]
async fn closing_is_given_up_at_shutdown_or_if_retries_are_off() {
    let (controller, _folder) = open(completing());
    break_closing(&controller);
    let run = controller.start(line(&[]), RunOptions::default()).await.unwrap();
    controller.shut_down().await;
    assert_eq!(controller.summary(run).await.unwrap().status, Status::Running);

    let mut options = completing();
    options.retry_closing = false;
    let (controller, _folder) = open(options);
    break_closing(&controller);
    let summary = controller.run(line(&[]), RunOptions::default()).await.unwrap();
    assert_eq!(summary.status, Status::Running);
}
