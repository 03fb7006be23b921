//! Campaigns on the built-in simulator.

use meshbed_orchestrator::{CampaignOptions, ControllerOptions, ExecutionOptions};

use crate::fixture::{open, sweep};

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
