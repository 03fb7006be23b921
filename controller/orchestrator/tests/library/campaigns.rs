//! Campaigns, and their repeats of disturbed runs.

use std::sync::Arc;

use meshbed_orchestrator::{
    CampaignOptions, CampaignResults, Controller, ControllerOptions, ExecutionOptions, Reservation,
    RunId, Status,
};
use meshbed_proto::record::Body;
use meshbed_proto::{Event, EventKind, Record, Telemetry};
use tokio::sync::Notify;

use crate::fixture::{open, sweep, with_sim};

#[tokio::test]
async fn a_campaign_has_results_for_each_point_and_reuses_its_runs() {
    let (controller, _folder) = open(ControllerOptions::default());
    let run = || {
        controller.run_campaign(sweep(), CampaignOptions::default(), ExecutionOptions::default())
    };
    let first = run().await.unwrap();
    assert_eq!(first.executed, 4);
    assert_eq!(first.rows.len(), 4);
    let pdr: Vec<_> = first.points.iter().map(|point| point.estimates["pdr"].mean).collect();
    assert_eq!(pdr, [Some(1.0), Some(0.0)]);

    let second = run().await.unwrap();
    assert_eq!(second.campaign, first.campaign);
    assert_eq!(second.executed, 0);
    assert_eq!(second.reused, 4);
}

/// A backend that disturbs the runs whose ids pass `is_disturbed`.
fn disturbing(is_disturbed: fn(RunId) -> bool) -> ControllerOptions {
    with_sim(move || {
        Reservation::blocking(move |mut run| {
            let event = Event { kind: EventKind::Disturbance.into(), detail: "it stalled".into() };
            let records = vec![Record { at_us: 0, body: Some(Body::Event(event)) }];
            if is_disturbed(run.id()) {
                run.store_records(vec![Telemetry {
                    first_sequence: 1,
                    records,
                    ..Default::default()
                }])?;
            }
            Ok(Status::Completed)
        })
    })
}

async fn run_sweep(controller: &Controller) -> CampaignResults {
    let options = CampaignOptions::default();
    controller.run_campaign(sweep(), options, ExecutionOptions::default()).await.unwrap()
}

#[tokio::test]
async fn a_disturbed_run_is_repeated_at_once() {
    let (controller, _folder) = open(disturbing(|run| run == 1));
    let results = run_sweep(&controller).await;
    assert_eq!(results.executed, 5);
    assert_eq!(results.left_out.len(), 1);
    assert_eq!(results.left_out[0].replaced_by, Some(2));
}

#[tokio::test]
async fn a_run_that_is_always_disturbed_gets_three_attempts_however_often_it_is_resumed() {
    let (controller, _folder) = open(disturbing(|_| true));
    assert_eq!(run_sweep(&controller).await.executed, 12);
    let resumed = run_sweep(&controller).await;
    assert_eq!(resumed.executed, 0);
    assert_eq!(resumed.reused, 0);
    assert_eq!(resumed.disturbed, 4);
    assert_eq!(resumed.points[0].runs, 0);

    let redo = controller.redo_run(3, None, ExecutionOptions::default()).await.unwrap();
    redo.started.unwrap().finished().await;
    assert_eq!(run_sweep(&controller).await.left_out.len(), 15);
}

#[tokio::test]
async fn a_running_campaign_redoes_a_run_after_its_other_runs() {
    let (entered, release) = (Arc::new(Notify::new()), Arc::new(Notify::new()));
    let signals = (Arc::clone(&entered), Arc::clone(&release));
    let (controller, _folder) = open(with_sim(move || {
        let (entered, release) = signals.clone();
        Reservation::new(move |run| async move {
            if run.id() == 2 {
                entered.notify_one();
                release.notified().await;
            }
            Ok(Status::Completed)
        })
    }));
    let redo = async {
        entered.notified().await;
        let redo = controller.redo_run(1, None, ExecutionOptions::default()).await.unwrap();
        release.notify_one();
        redo
    };
    let (results, redo) = tokio::join!(run_sweep(&controller), redo);
    assert!(redo.started.is_none());
    assert_eq!(results.left_out[0].replaced_by, Some(5));
}
