//! Why the last records of a run's nodes did not arrive.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Result, ensure};
use meshbed_store::RunId;
use tokio::time::Instant;

use super::Lease;
use super::registry::liveness_probe;
use crate::database::Database;

const ANSWER_TIMEOUT: Duration = Duration::from_secs(1);

/// Fails with the reason for each node of `run` that has not finished. `leases` are in node order.
pub(crate) async fn require_last_records(
    database: &Database,
    run: RunId,
    leases: &[Lease],
) -> Result<()> {
    let nodes = database.call(move |store| store.details(run)).await?.nodes;
    let missing = nodes.iter().zip(leases).filter(|(node, _)| !node.finished);
    // A stream stays open for a while after its link is cut, so only an answer shows a live agent.
    let asked = Instant::now();
    let probed = missing.clone().filter(|(_, lease)| lease.send(liveness_probe())).count();
    if probed > 0 {
        tokio::time::sleep(ANSWER_TIMEOUT).await;
    }
    let mut unstored: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    let (mut away, mut silent) = (Vec::new(), Vec::new());
    for (name, lease) in missing.map(|(node, lease)| (node.name.as_str(), lease)) {
        lease.update(|agent| match agent.storage_failure() {
            Some(cause) => unstored.entry(cause.to_owned()).or_default().push(name),
            None if agent.last_sign_of_life >= Some(asked) => silent.push(name),
            None => away.push(name),
        });
    }
    let mut reasons: Vec<String> = Vec::new();
    reasons.extend(unstored.into_keys().map(|cause| {
        format!(
            "the controller could not store the run's records: {cause}. The nodes are not at fault. \
             A fleet run completes once the controller can store them, as its devices keep them; a \
             local run must be repeated"
        )
    }));
    if !away.is_empty() {
        reasons.push(format!(
            "the last records of these nodes did not arrive: {}. The run completes when they join \
             again, or when their spool files are given to `meshbed import`",
            away.join(", ")
        ));
    }
    if !silent.is_empty() {
        reasons.push(format!(
            "the agents of these nodes are connected, but did not send their last records: {}. \
             Such an agent could not resume the run, as when its spool is damaged or \
             lost; its log says which. The metrics end at its last sample",
            silent.join(", ")
        ));
    }
    ensure!(reasons.is_empty(), reasons.join("; "));
    Ok(())
}
