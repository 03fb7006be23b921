//! A user's own implementation of `Backend`.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use meshbed_orchestrator::{
    Backend, BackendKind, BadRequest, BoxFuture, CampaignOptions, Controller, ControllerOptions,
    ErrorKind, ExecutionOptions, Plan, Reservation, Result, RunContext, RunOptions, Status,
};
use meshbed_sim::Simulation;

use crate::fixture::{line, open, sweep, with_backend};

/// Simulates at most three nodes in one step, through the public interface alone.
struct SmallSimulator {
    reserved: Arc<AtomicUsize>,
}

impl Backend for SmallSimulator {
    fn kind(&self) -> BackendKind {
        BackendKind::Sim
    }

    fn check(&self, plan: &Plan) -> Result<(), BadRequest> {
        match plan.nodes.len() {
            ..=3 => Ok(()),
            _ => Err(BadRequest::new("too many nodes", "use three")),
        }
    }

    fn reserve<'a>(
        &'a self,
        plan: &'a mut Plan,
        _options: &'a RunOptions,
    ) -> BoxFuture<'a, Result<Reservation>> {
        self.reserved.fetch_add(1, Ordering::Relaxed);
        plan.warnings.push("simulated in one step".to_owned());
        Box::pin(async { Ok(Reservation::blocking(simulate)) })
    }
}

fn simulate(mut run: RunContext) -> Result<Status> {
    let plan = run.plan();
    let mut simulation = Simulation::new(&plan, false)?;
    simulation.advance(plan.duration_us);
    run.store_records(simulation.take_telemetry())?;
    Ok(Status::Completed)
}

fn small_simulator() -> (ControllerOptions, Arc<AtomicUsize>) {
    let reserved = Arc::<AtomicUsize>::default();
    (with_backend(SmallSimulator { reserved: Arc::clone(&reserved) }), reserved)
}

#[tokio::test]
async fn an_own_backend_executes_runs_and_its_records_become_metrics() {
    let (controller, _folder) = open(small_simulator().0);
    let summary = controller.run(line(&[]), RunOptions::default()).await.unwrap();
    assert_eq!(summary.status, Status::Completed);
    assert_eq!(summary.pdr, Some(1.0));
    assert_eq!(summary.warnings, ["simulated in one step"]);
}

#[tokio::test]
async fn an_own_backend_rejects_runs_and_campaigns_before_anything_is_reserved() {
    let (options, reserved) = small_simulator();
    let (controller, _folder) = open(options);
    let run = controller.start(line(&["nodes.count=4"]), RunOptions::default()).await;
    assert_eq!(run.unwrap_err().to_string(), "too many nodes\n  help: use three");

    let mut options = CampaignOptions::default();
    options.set.push("nodes.count=4".to_owned());
    let campaign = controller.run_campaign(sweep(), options, ExecutionOptions::default()).await;
    let error = campaign.unwrap_err();
    assert_eq!(ErrorKind::of(&error), ErrorKind::BadInput);
    assert!(error.to_string().contains("too many nodes"), "{error}");
    assert!(error.to_string().contains("help: use three"), "{error}");
    assert_eq!(reserved.load(Ordering::Relaxed), 0);
}

#[tokio::test]
async fn a_campaign_runs_on_an_own_backend_and_reuses_no_run_of_the_built_in_one() {
    let run = async |controller: &Controller| {
        let options = CampaignOptions::default();
        controller.run_campaign(sweep(), options, ExecutionOptions::default()).await.unwrap()
    };
    let (built_in, _folder) = open(ControllerOptions::default());
    assert_eq!(run(&built_in).await.executed, 4);

    let (options, reserved) = small_simulator();
    let own = Controller::open_with(built_in.database_path(), options).unwrap();
    let results = run(&own).await;
    assert_eq!(results.reused, 0);
    assert_eq!(results.failed, 0);
    assert_eq!(reserved.load(Ordering::Relaxed), 4);
    assert_eq!(run(&own).await.reused, 4);
}
