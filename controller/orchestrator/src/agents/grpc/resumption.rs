//! Helping a restarted agent to resume its run, with whatever its spool may have lost.

use anyhow::{Context, Result};
use meshbed_proto::controller_message::Body;
use meshbed_proto::{Amendment, AwaitedRun, Hello, Rejoin, Stop};
use meshbed_store::{AwaitedNode, Store};
use prost::Message;
use tonic::Status;

use super::Service;
use crate::agents::plan_chunks;
use crate::agents::registry::{Outbound, Reply};

impl Service {
    /// A failure is only logged, because an agent with an intact spool needs none of this.
    pub(super) async fn awaited_node(&self, agent: &str) -> Option<AwaitedNode> {
        let name = agent.to_owned();
        let node = self.database.call(move |store| store.awaited_node(&name)).await;
        node.inspect_err(|error| tracing::error!(agent, "cannot look up its run: {error:#}"))
            .ok()?
    }

    /// Tells an agent that has joined which run waits for it, and where that run's records end.
    pub(super) async fn announce_run(
        &self,
        hello: &Hello,
        is_new_process: bool,
        outbound: &Outbound,
    ) {
        let node = self.awaited_node(&hello.name).await;
        let Some(node) = node.filter(|node| node.hardware_address == hello.hardware_address) else {
            return;
        };
        // The amendments come first, so that the node resumes with them.
        if is_new_process && let Err(error) = self.send_amendments(&node, outbound).await {
            tracing::error!(agent = hello.name, "cannot send amendments again: {error:#}");
        }
        let (run, resumption) = (node.run.token, Some(node.resumption));
        outbound.send(Body::AwaitedRun(AwaitedRun { run, resumption }));
    }

    /// A restarted agent asks to resume its run. It asks once on each stream.
    pub(super) async fn handle_rejoin(
        &self,
        name: &str,
        rejoin: Rejoin,
        outbound: &Outbound,
    ) -> Result<(), Status> {
        if rejoin.needs_plan {
            let sent = self.send_plan(name, rejoin.run, outbound).await;
            return sent.map_err(|error| {
                Status::unavailable(format!("cannot send the plan again: {error:#}"))
            });
        }
        let has_ended = self.has_ended(rejoin.run).await;
        if let Ok(true) = has_ended {
            outbound.send(Body::Stop(Stop { run: rejoin.run, at_us: 0 }));
            return Ok(());
        }
        let is_delivered = self.registry.deliver(name, Reply::Rejoin(rejoin));
        let Err(error) = has_ended else { return Ok(()) };
        let message = format!("cannot look up the run to rejoin: {error:#}");
        tracing::error!(agent = name, "{message}");
        // A run that has leased the agent answers it. Otherwise nobody would, so close the stream
        // to make the agent ask again.
        if is_delivered { Ok(()) } else { Err(Status::unavailable(message)) }
    }

    /// False for a run that this database does not have, as another controller may be running it.
    async fn has_ended(&self, token: u64) -> Result<bool> {
        let status = move |store: &mut Store| {
            store.run_with_token(token)?.map(|run| store.status(run)).transpose()
        };
        let status = self.database.call(status).await?;
        Ok(status.is_some_and(|status| status != meshbed_store::Status::Running))
    }

    async fn send_plan(&self, name: &str, token: u64, outbound: &Outbound) -> Result<()> {
        let Some(node) = self.awaited_node(name).await.filter(|node| node.run.token == token)
        else {
            return Ok(());
        };
        let (run, number) = (node.run.id, node.node);
        let plan = self.database.call(move |store| store.node_plan(run, number)).await?;
        plan_chunks(token, &plan.context("it is no longer stored")?)
            .for_each(|chunk| outbound.send(chunk));
        self.send_amendments(&node, outbound).await
    }

    async fn send_amendments(&self, node: &AwaitedNode, outbound: &Outbound) -> Result<()> {
        let (run, node) = (node.run.id, node.node);
        for message in self.database.call(move |store| store.node_amendments(run, node)).await? {
            outbound.send(Body::Amendment(Amendment::decode(&message[..])?));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use tokio::sync::mpsc;
    use tonic::Code;

    use super::*;
    use crate::agents::{Gateway, Registry};
    use crate::database::Database;

    #[tokio::test]
    async fn a_database_error_makes_a_rejoining_agent_ask_again_unless_its_run_answers() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("meshbed.db");
        let registry = Arc::<Registry>::default();
        let gateway = Gateway::new(Database::open(&path).unwrap()).unwrap();
        let service = gateway.service(Arc::clone(&registry));
        let outbound = Outbound(mpsc::unbounded_channel().0);
        registry.connect(Hello { name: "pi".into(), ..Hello::default() }, outbound.clone());
        let rejoin = async || {
            service.handle_rejoin("pi", Rejoin { run: 7, needs_plan: false }, &outbound).await
        };
        rejoin().await.expect("an unknown run is not an error");

        let other_process = rusqlite::Connection::open(&path).unwrap();
        other_process.execute_batch("ALTER TABLE runs RENAME TO lost").unwrap();
        let status = rejoin().await.unwrap_err();
        assert_eq!(status.code(), Code::Unavailable);
        assert!(status.message().contains("no such table: runs"), "{status}");

        let mut leases = registry.lease(|_| Ok::<_, ()>(vec!["pi".to_owned()])).unwrap();
        rejoin().await.expect("the run that leased the agent answers it");
        assert!(matches!(leases[0].try_reply(), Some(Reply::Rejoin(Rejoin { run: 7, .. }))));
    }
}
