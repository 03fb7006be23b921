//! One board as a member of the fleet.

use anyhow::Result;
use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::board_message::Body as Message;
use meshbed_proto::controller_message::Body as Order;
use meshbed_proto::{ClockProbe, Examined, Hello, Surveyed};
use meshbed_uplink::{Destination, Event, Uplink};

use crate::device::{Device, News};
use crate::run::{Outage, Run};

pub(crate) struct Member {
    device: Device,
    destination: Destination,
    /// With what it was opened. `None` while the board is away, so that it does not look ready.
    uplink: Option<(Hello, Uplink)>,
    run: Option<Run>,
    /// The controller's probe that has had no answer. A board that resets is asked again.
    probe: Option<ClockProbe>,
}

impl Member {
    pub fn new(device: Device, destination: Destination) -> Self {
        Self { device, destination, uplink: None, run: None, probe: None }
    }

    /// Runs until `ending` comes.
    pub async fn serve(mut self, ending: impl Future<Output = ()>) -> Result<()> {
        let mut ending = std::pin::pin!(ending);
        loop {
            let next_event = async {
                match &mut self.uplink {
                    Some((_, uplink)) => uplink.next().await,
                    None => std::future::pending().await,
                }
            };
            tokio::select! {
                () = self.device.exchange() => {}
                event = next_event => self.handle_event(event).await,
                () = &mut ending => break,
            }
            while let Some(news) = self.device.poll_news() {
                self.handle_news(news).await;
            }
            if let (Some(run), Some((_, uplink))) = (&mut self.run, &mut self.uplink) {
                run.advance(&mut self.device, uplink);
            }
            self.run.take_if(|run| run.is_over());
            self.follow_presence()?;
        }

        self.abandon_run("the bridge was told to end");
        self.device.flush();
        match self.uplink {
            Some((_, uplink)) => uplink.close().await,
            None => Ok(()),
        }
    }

    /// Joins and leaves with the board. In a run the node stays, because it may yet be resumed.
    fn follow_presence(&mut self) -> Result<()> {
        let hello = self.device.ready().and_then(|board| board.hello.clone());
        let hello = hello.map(|hello| Hello { name: self.device.name.clone(), ..hello });
        let is_away = self.device.absence().is_some();
        self.uplink.take_if(|(joined, uplink)| {
            let is_stale = is_away || hello.as_ref().is_some_and(|hello| hello != joined);
            is_stale && self.run.is_none() && uplink.backlog_records() == 0
        });
        if let Some(hello) = hello.filter(|_| self.uplink.is_none()) {
            self.uplink = Some((hello.clone(), Uplink::open(&self.destination, hello)?));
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
                self.device.clock.forget_slack();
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
            (Order::Start(start), Some(run)) if start.run == run.id() => run.start(start.clock_us),
            (Order::Stop(stop), Some(run)) if stop.run == run.id() => {
                run.stop(stop.at_us, &mut self.device)
            }
            (order @ (Order::Examine(_) | Order::Survey(_)), run) if is_ready => {
                if run.is_none() {
                    self.device.clock.forget_slack();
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
        match (news, &mut self.run) {
            (News::Ready, _) => self.forward_probe().await,
            (News::Reset, Some(run)) => run.interrupt(Outage::Reset),
            (News::Message(Message::Halted(why)), Some(run)) => run.interrupt(Outage::Halt(why)),
            (News::Message(Message::Record(record)), Some(run)) => run.handle_record(record),
            (News::Message(Message::Reply(reply)), run) => match (reply.body, &mut self.uplink) {
                (Some(Reply::Prepared(prepared)), Some((_, uplink))) => {
                    if let Some(run) = run {
                        run.handle_prepared(prepared, &mut self.device, uplink);
                    }
                }
                (Some(Reply::ClockReply(mut reply)), _) => {
                    self.probe.take_if(|probe| probe.probe == reply.probe);
                    reply.clock_us = self.device.clock.to_controller(reply.clock_us);
                    self.hold_for_slack().await;
                    self.reply(Reply::ClockReply(reply));
                }
                (Some(reply), _) => self.reply(reply),
                (None, _) => {}
            },
            _ => {}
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
        let Some((_, uplink)) = &self.uplink else { return };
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
        if let (Some(mut run), Some((_, uplink))) = (self.run.take(), &mut self.uplink) {
            run.fail(why.into(), &mut self.device, uplink);
        }
    }
}
