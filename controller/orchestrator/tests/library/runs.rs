//! Single runs on the built-in backends.

use meshbed_orchestrator::{
    Action, BackendKind, ControllerOptions, ErrorKind, ExportFormat, ExportRequest, NodeName,
    Queries, RunOptions, Status,
};
use meshbed_store::RunFilter;

use crate::fixture::{line, open};

#[tokio::test]
async fn a_simulated_run_delivers_and_can_be_read_without_a_controller() {
    let (controller, _folder) = open(ControllerOptions::default());
    let summary = controller.run(line(&[]), RunOptions::default()).await.unwrap();
    assert_eq!(summary.status, Status::Completed);
    assert_eq!(summary.pdr, Some(1.0));
    assert_eq!(summary.hops_mean, Some(2.0));

    let queries = Queries::open(controller.database_path()).unwrap();
    assert_eq!(queries.details(summary.run).unwrap().nodes.len(), 3);
    let mut csv = Vec::new();
    queries.export(summary.run, &ExportRequest::new(ExportFormat::Csv), &mut csv).unwrap();
    let rows = String::from_utf8(csv).unwrap().lines().count() - 1;
    assert_eq!(rows as u64, summary.offered);
}

#[tokio::test]
async fn a_real_time_run_accepts_an_intervention_and_can_be_cancelled() {
    let (controller, _folder) = open(ControllerOptions::default());
    let mut options = RunOptions::default();
    options.real_time = true;
    let run = controller.start(line(&["duration=1h"]), options).await.unwrap();
    assert!(controller.progress(run).await.unwrap().takes_interventions);

    let stop_relay = || vec![Action::NodeDown { nodes: vec![NodeName::Number(1)] }];
    let receipt = controller.intervene(run, stop_relay()).await.unwrap();
    controller.cancel(run).await.unwrap();
    controller.finished(run).await;

    assert_eq!(controller.summary(run).await.unwrap().status, Status::Cancelled);
    let stored = controller.query(move |queries| queries.interventions(run)).await.unwrap();
    assert_eq!(stored.iter().map(|stored| stored.at_s).collect::<Vec<_>>(), [receipt.at_s]);
    let too_late = controller.intervene(run, stop_relay()).await.unwrap_err();
    assert_eq!(ErrorKind::of(&too_late), ErrorKind::Unavailable);
}

#[tokio::test]
async fn errors_are_typed_and_create_no_run() {
    let (controller, _folder) = open(ControllerOptions::default());
    let no_devices = controller.start(line(&[]), RunOptions::on(BackendKind::Fleet)).await;
    assert_eq!(ErrorKind::of(&no_devices.unwrap_err()), ErrorKind::Unavailable);

    let daemon = line(&["protocol={ name = \"external\", daemon = \"babeld\" }"]);
    let no_kernel = controller.start(daemon, RunOptions::default()).await;
    assert_eq!(ErrorKind::of(&no_kernel.unwrap_err()), ErrorKind::BadInput);

    assert_eq!(ErrorKind::of(&controller.summary(1).await.unwrap_err()), ErrorKind::NotFound);
    let runs = controller.query(|queries| queries.summaries(RunFilter::default())).await.unwrap();
    assert_eq!(runs.len(), 0);
}

#[tokio::test]
async fn a_program_without_the_helper_entry_point_is_not_started_again() {
    let (controller, _folder) = open(ControllerOptions::default());
    let error = controller.start(line(&[]), RunOptions::on(BackendKind::Local)).await.unwrap_err();
    assert!(error.to_string().contains("call `run_local_helper`"), "{error}");
}

#[tokio::test]
async fn a_missing_local_executable_is_named() {
    let mut options = ControllerOptions::default();
    options.local_executable = Some("/nonexistent/meshbed".into());
    let (controller, _folder) = open(options);
    let error = controller.start(line(&[]), RunOptions::on(BackendKind::Local)).await.unwrap_err();
    assert!(error.to_string().contains("cannot start /nonexistent/meshbed"), "{error}");
}
