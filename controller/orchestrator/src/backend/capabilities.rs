//! The plans that the built-in backends cannot run.

use meshbed_scenario::Plan;
use meshbed_store::Backend as BackendKind;

use super::ignored;
use crate::agents::Lease;
use crate::error::BadRequest;

/// Rejects a plan that needs something that `backend` never has.
pub(crate) fn check_plan(plan: &Plan, backend: BackendKind) -> Result<(), BadRequest> {
    let daemon = plan.nodes.iter().find_map(|node| node.protocol.daemon());
    let (problem, remedy) = match (backend, daemon) {
        (BackendKind::Fleet, _) => return Ok(()),
        _ if plan.radio.real => (
            format!("radio.model is \"real\", but {backend} has no radios"),
            "run it with --on fleet; or choose a radio model with --set, or replay a fleet run with `export --format replay`",
        ),
        _ if plan.nodes.iter().any(|node| node.measured_energy) => (
            format!("battery.energy is \"measured\", but {backend} has no sensors"),
            "run it with --on fleet, or add --set battery.energy=modelled",
        ),
        (BackendKind::Sim, Some(daemon)) => (
            format!(
                "the simulator cannot run `external` protocols: {daemon} is a program that needs a kernel"
            ),
            "run it with --on local",
        ),
        _ => return Ok(()),
    };
    Err(BadRequest::new(problem, remedy))
}

/// Rejects a plan that gives a node a routing daemon which its agent does not know, and adds a
/// warning for each setting that the agents ignore.
pub(super) fn check_daemons(plan: &mut Plan, leases: &[Lease]) -> Result<(), BadRequest> {
    for (node, lease) in plan.nodes.iter().zip(leases) {
        let known = &lease.hello.daemons;
        if let Some(daemon) =
            node.protocol.daemon().filter(|daemon| !known.iter().any(|name| name == daemon))
        {
            let suggestion = meshbed_input::suggest(daemon, known.iter().map(String::as_str));
            return Err(BadRequest::new(
                format!("node {} has no daemon `{daemon}`", node.name),
                format!("define it in a file for --config, or {suggestion}"),
            ));
        }
    }
    plan.warnings.extend(ignored::on_agents(plan, leases));
    Ok(())
}
