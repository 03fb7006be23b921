//! One board as a member of the fleet.

use anyhow::Result;
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::board_message::Body as Message;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{AgentMessage, ClockProbe, Examined, Hello, Surveyed};
use meshbed_uplink::{Destination, Event};

use crate::device::{Device, News};
use crate::membership::Membership;
use crate::run::{Outage, Run};

pub(crate) struct Member {
    device: Device,
    membership: Membership,
    run: Option<Run>,
    /// The controller's probe that has had no answer. A board that resets is asked again.
    probe: Option<ClockProbe>,
}

impl Member {
    pub fn new(device: Device, destination: Destination) -> Self {
        Self { device, membership: Membership::new(destination), run: None, probe: None }
    }

    /// Runs until `ending` comes.
    pub async fn serve(mut self, ending: impl Future<Output = ()>) -> Result<()> {
        let mut ending = std::pin::pin!(ending);
        loop {
            tokio::select! {
                () = self.device.exchange() => {}
                event = self.membership.next() => self.handle_event(event).await,
                () = &mut ending => break,
            }
            while let Some(news) = self.device.poll_news() {
                self.handle_news(news).await;
            }
            if let (Some(run), Some(uplink)) = (&mut self.run, &mut self.membership.uplink) {
                run.advance(&mut self.device, uplink);
            }
            self.run.take_if(|run| run.is_over());
            self.follow_presence()?;
        }

        self.abandon_run("the bridge was told to end");
        self.device.flush();
        match self.membership.uplink {
            Some(uplink) => uplink.close().await,
            None => Ok(()),
        }
    }

    /// Joins and leaves with the board. Until its run ends the node stays, so that no order is missed.
    fn follow_presence(&mut self) -> Result<()> {
        if self.run.as_ref().is_some_and(Run::awaits_orders) {
            return Ok(());
        }
        if let Some(hello) = self.device.ready().and_then(|board| board.hello.clone()) {
            self.membership.join(Hello { name: self.device.name.clone(), ..hello })?;
        } else if self.device.absence().is_some() {
            self.membership.leave();
        }
        Ok(())
    }

    async fn handle_event(&mut self, event: Event) {
        match event {
            // A run that has started needs no controller. One that has not would wait for ever.
            Event::Closed => {
                if let Some(run) = self.run.as_mut().filter(|run| !run.is_started()) {
                    run.stop(0, &mut self.device);
                }
            }
            Event::Plan(plan) => {
                self.abandon_run("the controller gave the board to another run");
                self.device.clock.anchor();
                self.run = Some(Run::new(*plan));
            }
            Event::Order(order) => self.obey(order).await,
            _ => {}
        }
    }

    async fn obey(&mut self, order: Order) {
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
                    self.device.clock.anchor();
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
            _ => {}
        }
    }

    async fn handle_news(&mut self, news: News) {
        match news {
            News::Ready => self.forward_probe().await,
            News::Reset => self.run.iter_mut().for_each(|run| run.interrupt(Outage::Reset)),
            News::Message(message) => match (*message, &mut self.run) {
                (Message::Halted(why), Some(run)) => run.interrupt(Outage::Other(why)),
                (Message::Record(record), Some(run)) => run.handle_record(record),
                (Message::Reply(AgentMessage { body: Some(reply) }), _) => {
                    self.pass_on(reply).await
                }
                _ => {}
            },
        }
    }

    async fn pass_on(&mut self, reply: Reply) {
        match reply {
            Reply::Prepared(prepared) => {
                if let (Some(run), Some(uplink)) = (&mut self.run, &mut self.membership.uplink) {
                    run.handle_prepared(prepared, &mut self.device, uplink);
                }
            }
            Reply::ClockReply(mut reply) => {
                self.probe.take_if(|probe| probe.probe == reply.probe);
                reply.clock_us = self.device.clock.to_controller(reply.clock_us);
                self.hold_for_slack().await;
                self.reply(Reply::ClockReply(reply));
            }
            reply => self.reply(reply),
        }
    }

    async fn forward_probe(&mut self) {
        if let Some(probe) = self.probe.filter(|_| self.device.ready().is_some()) {
            self.hold_for_slack().await;
            self.device.order(Order::ClockProbe(probe));
        }
    }

    async fn hold_for_slack(&self) {
        // Even a sleep of no time lasts until the timer's next millisecond.
        if !self.device.clock.slack().is_zero() {
            tokio::time::sleep(self.device.clock.slack()).await;
        }
    }

    /// Adds what only the bridge knows.
    fn reply(&self, mut reply: Reply) {
        let Some(uplink) = &self.membership.uplink else { return };
        let status = match &mut reply {
            Reply::Status(status) => Some(status),
            Reply::Examined(examined) => {
                examined.findings.insert(0, self.device.examine());
                examined.status.as_mut()
            }
            _ => None,
        };
        status.into_iter().for_each(|status| status.backlog_records = uplink.backlog_records());
        uplink.send(reply);
    }

    fn abandon_run(&mut self, why: &str) {
        if let (Some(mut run), Some(uplink)) = (self.run.take(), &mut self.membership.uplink) {
            run.fail(why.into(), &mut self.device, uplink);
        }
    }
}
