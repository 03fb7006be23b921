//! Taking up the fleet runs that went on while no controller was there.

use std::sync::Arc;

use anyhow::Result;
use meshbed_store::{Orphan, RunId};

use super::Controller;
use super::clock::Offset;
use super::vigil::{StartClock, Vigil};

impl Controller {
    /// Call it before any agent can join, or another run might take their agents.
    ///
    /// A run that should have ended stays `interrupted` until its agents have brought their records.
    pub async fn adopt_orphans(self: &Arc<Self>) -> Result<Vec<RunId>> {
        let mut adopted = Vec::new();
        // Of two runs that claim one agent, the later has it.
        for orphan in self.database.call(|store| store.orphans()).await?.into_iter().rev() {
            let run = orphan.run.id;
            if let Some(vigil) = self.vigil_for(orphan)
                && self.database.call(move |store| store.take_over(run)).await?
            {
                self.oversee(run, |cancel| async move {
                    vigil.keep(&cancel, std::future::pending()).await
                });
                adopted.push(run);
            }
        }
        Ok(adopted)
    }

    fn vigil_for(&self, orphan: Orphan) -> Option<Vigil> {
        let (start, same_clock) = StartClock::of(&orphan);
        if start.elapsed_us() > orphan.duration_us as i64 {
            return None;
        }
        let names: Vec<String> = orphan.agents.iter().map(|(name, ..)| name.clone()).collect();
        let leases = self.fleet.lease(|agents| {
            let is_taken = |name: &String| agents.get(name).is_some_and(|agent| agent.is_busy());
            if names.iter().any(is_taken) { Err(()) } else { Ok(names) }
        });
        let offset = |&(_, offset_us, error_us): &(String, i64, u64)| {
            same_clock.then_some(Offset { offset_us, error_us })
        };
        Some(Vigil {
            database: self.database.clone(),
            run: orphan.run,
            leases: leases.ok()?,
            offsets: orphan.agents.iter().map(offset).collect(),
            start,
            duration_us: orphan.duration_us,
            grace: self.grace(),
            relay: self.open_desk(orphan.run, None, true).into(),
        })
    }
}
