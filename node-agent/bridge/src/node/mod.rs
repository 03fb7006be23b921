//! The event loop of one board, which relays between the board and the controller.

#[cfg(test)]
mod tests;

use anyhow::Result;
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::board_message::Body as Message;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{AgentMessage, ClockProbe, Examined, Hello, Surveyed};
use meshbed_uplink::{Destination, Event, catch_panic};

use crate::connection::Connection;
use crate::device::{Device, DeviceEvent};
use crate::run::{Outage, Run};

pub(crate) struct BoardNode {
    device: Device,
    connection: Connection,
    run: Option<Run>,
    /// The controller's unanswered clock probe. It is sent again if the board resets.
    probe: Option<ClockProbe>,
}

impl BoardNode {
    pub fn new(device: Device, destination: Destination) -> Self {
        Self { device, connection: Connection::new(destination), run: None, probe: None }
    }

    /// Serves the board on the calling thread until `shutdown` completes. A run that is in progress
    /// at a shutdown, an error or a panic fails with that reason.
    pub fn run_until(mut self, shutdown: impl Future<Output = ()>) -> Result<()> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let outcome = catch_panic("the bridge", || runtime.block_on(self.serve(shutdown)))
            .unwrap_or_else(|panic| Err(panic.into()));
        let reason = match &outcome {
            Ok(()) => "the bridge was told to end".to_owned(),
            Err(error) => format!("{error:#}"),
        };
        outcome.and(runtime.block_on(self.close(&reason)))
    }

    async fn serve(&mut self, shutdown: impl Future<Output = ()>) -> Result<()> {
        let mut shutdown = std::pin::pin!(shutdown);
        loop {
            tokio::select! {
                () = self.device.exchange() => {}
                event = self.connection.next() => self.handle_event(event).await,
                () = &mut shutdown => return Ok(()),
            }
            while let Some(event) = self.device.poll_event() {
                self.handle_device_event(event).await;
            }
            if let (Some(run), Some(uplink)) = (&mut self.run, &mut self.connection.uplink) {
                run.advance(&mut self.device, uplink);
            }
            self.run.take_if(|run| run.is_over());
            self.update_connection()?;
        }
    }

    async fn close(mut self, reason: &str) -> Result<()> {
        self.abandon_run(reason);
        self.device.flush();
        match self.connection.uplink {
            Some(uplink) => uplink.close().await,
            None => Ok(()),
        }
    }

    /// Connects while the board is ready, and disconnects when it is unreachable. During a run the
    /// connection stays open, so that no order is missed.
    fn update_connection(&mut self) -> Result<()> {
        if self.run.as_ref().is_some_and(Run::awaits_orders) {
            return Ok(());
        }
        if let Some(hello) = self.device.ready().and_then(|board| board.hello.clone()) {
            self.connection.connect(Hello { name: self.device.name.clone(), ..hello })?;
        } else if self.device.unreachable_reason().is_some() {
            self.connection.disconnect_when_drained();
        }
        Ok(())
    }

    async fn handle_event(&mut self, event: Event) {
        match event {
            // A started run continues without the controller. One that has not started would wait for ever.
            Event::Closed => {
                if let Some(run) = self.run.as_mut().filter(|run| !run.is_started()) {
                    run.stop(0, &mut self.device);
                }
            }
            Event::Plan(plan) => {
                self.abandon_run("the controller assigned the board to another run");
                self.device.clock.realign();
                self.run = Some(Run::new(*plan));
            }
            Event::Order(order) => self.handle_order(order).await,
            Event::Opened => {}
            unknown => tracing::warn!("the bridge does not handle the uplink's event {unknown:?}"),
        }
    }

    async fn handle_order(&mut self, order: Order) {
        let is_ready = self.device.ready().is_some();
        match (order, &mut self.run) {
            (Order::ClockProbe(probe), _) => {
                self.probe = Some(probe);
                self.forward_probe().await;
            }
            (Order::Start(start), Some(run)) if start.run == run.id() => {
                run.start(start, &mut self.device)
            }
            (Order::Stop(stop), Some(run)) if stop.run == run.id() => {
                run.stop(stop.at_us, &mut self.device)
            }
            (order @ (Order::Examine(_) | Order::Survey(_)), run) if is_ready => {
                if run.is_none() {
                    self.device.clock.realign();
                }
                self.device.order(order)
            }
            (Order::Examine(examine), _) => self.reply(Reply::Examined(Examined {
                request: examine.request,
                ..Examined::default()
            })),
            (Order::Survey(survey), _) => self.reply(Reply::Surveyed(Surveyed {
                request: survey.request,
                error: Some(self.device.examine().detail),
                ..Surveyed::default()
            })),
            // These concern a run that this board does not have.
            (Order::Start(_) | Order::Stop(_), _) => {}
            // A board's hello says that it takes no amendments, and the uplink handles the others.
            (
                Order::Amendment(_)
                | Order::PlanChunk(_)
                | Order::Acknowledgement(_)
                | Order::AwaitedRun(_),
                _,
            ) => {}
        }
    }

    async fn handle_device_event(&mut self, event: DeviceEvent) {
        match event {
            DeviceEvent::Ready => self.forward_probe().await,
            DeviceEvent::Reset => self.run.iter_mut().for_each(|run| run.interrupt(Outage::Reset)),
            DeviceEvent::Message(message) => match (*message, &mut self.run) {
                (Message::Halted(reason), Some(run)) => run.interrupt(Outage::Other(reason)),
                (Message::Record(record), Some(run)) => run.handle_record(record),
                (Message::Reply(AgentMessage { body: Some(reply) }), _) => {
                    self.forward_reply(reply).await
                }
                // Left over from a run that has ended.
                (Message::Halted(_) | Message::Record(_), None) => {}
                // A reply of a kind that newer firmware has, and the hello, which `Device` handles.
                (Message::Reply(AgentMessage { body: None }) | Message::Hello(_), _) => {}
            },
        }
    }

    async fn forward_reply(&mut self, reply: Reply) {
        match reply {
            Reply::Prepared(prepared) => {
                if let (Some(run), Some(uplink)) = (&mut self.run, &mut self.connection.uplink) {
                    run.handle_prepared(prepared, &mut self.device, uplink);
                }
            }
            Reply::ClockReply(mut reply) => {
                self.probe.take_if(|probe| probe.probe == reply.probe);
                reply.clock_us = self.device.clock.to_controller(reply.clock_us);
                self.delay_by_slack().await;
                self.reply(Reply::ClockReply(reply));
            }
            reply => self.reply(reply),
        }
    }

    async fn forward_probe(&mut self) {
        if let Some(probe) = self.probe.filter(|_| self.device.ready().is_some()) {
            self.delay_by_slack().await;
            self.device.order(Order::ClockProbe(probe));
        }
    }

    async fn delay_by_slack(&self) {
        // Even a zero-length sleep lasts until the timer's next millisecond tick.
        if !self.device.clock.slack().is_zero() {
            tokio::time::sleep(self.device.clock.slack()).await;
        }
    }

    /// Sends a reply, after adding what only the bridge knows: the `serial` check and the spool's state.
    fn reply(&mut self, mut reply: Reply) {
        let Some(uplink) = &mut self.connection.uplink else { return };
        if let Reply::Examined(examined) = &mut reply {
            examined.findings.insert(0, self.device.examine());
        }
        uplink.report(reply);
    }

    fn abandon_run(&mut self, reason: &str) {
        if let (Some(mut run), Some(uplink)) = (self.run.take(), &mut self.connection.uplink) {
            run.fail(reason.into(), &mut self.device, uplink);
        }
    }
}
