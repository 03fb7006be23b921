//! Work that can block, and so must stay off the event loop: a Wi-Fi driver, a sensor or a DNS server
//! may be slow, while a clock probe must be answered at once.

use std::sync::Arc;

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::{Examined, Survey};
use meshbed_uplink::{Panic, catch_panic};
use tokio::task::{AbortHandle, JoinSet};

use crate::device::Device;
use crate::doctor::{self, Check};
use crate::kernel::Interface;
use crate::management_route::ManagementRoute;
use crate::run::Cleanup;
use crate::survey;

pub(crate) struct BackgroundTasks {
    device: Arc<Device>,
    management_route: Arc<ManagementRoute>,
    has_radio: bool,
    running: JoinSet<TaskOutcome>,
    last_status: Option<AbortHandle>,
    /// Dropping this cancels the survey.
    survey: Option<Arc<()>>,
}

/// How a task ended. A task that panicked still has a reply, if the controller is waiting for one.
pub(crate) struct TaskOutcome {
    pub reply: Option<Reply>,
    pub panic: Option<Panic>,
}

impl BackgroundTasks {
    /// Queries the radio, and so may block.
    pub fn new(device: Arc<Device>, management_route: Arc<ManagementRoute>) -> Self {
        let has_radio = device.radio_state().is_some();
        let running = JoinSet::new();
        Self { device, management_route, has_radio, running, last_status: None, survey: None }
    }

    /// Waits for a task to end. `None` if no task is running.
    pub async fn next(&mut self) -> Option<TaskOutcome> {
        // Tasks catch their own panics, so joining fails only when the runtime shuts down.
        self.running.join_next().await?.ok()
    }

    pub fn report_status(&mut self) {
        let (device, has_radio) = (Arc::clone(&self.device), self.has_radio);
        let read = move || {
            let radio = has_radio.then(|| device.radio_state()).flatten();
            Some(Reply::Status(device.status(radio)))
        };
        if !has_radio {
            // Without a radio nothing blocks, which saves each agent of a large local fleet a thread.
            self.running.spawn(async { TaskOutcome::of("the status report", read, |_| None) });
        } else if self.last_status.as_ref().is_none_or(AbortHandle::is_finished) {
            self.last_status = Some(self.spawn("the status report", read, |_| None));
        }
    }

    /// Runs the doctor's checks, after the `cleanup` of earlier runs.
    pub fn examine(&mut self, request: u64, cleanup: Cleanup) {
        let (device, route) = (Arc::clone(&self.device), Arc::clone(&self.management_route));
        let examine = move || {
            cleanup.wait();
            let mut findings = doctor::examine(&device);
            let mesh = Interface::find(&device.interface).ok();
            findings.extend(mesh.and_then(|mesh| route.examine(&mesh)));
            let status = Some(device.status(device.radio_state()));
            Some(Reply::Examined(Examined { request, findings, status }))
        };
        self.spawn("the doctor", examine, move |panic| {
            let remedy = "restart the agent, and report this message as a bug";
            let findings = vec![Check("agent").failed(panic.to_string(), remedy)];
            Some(Reply::Examined(Examined { request, findings, status: None }))
        });
    }

    /// Cancels any earlier survey, and starts this one after the `cleanup` of earlier runs, whose
    /// link gate would drop its frames.
    pub fn survey(&mut self, order: Survey, cleanup: Cleanup) {
        let keep_running = Arc::downgrade(self.survey.insert(Arc::default()));
        let interface = self.device.interface.clone();
        let measure = move || {
            cleanup.wait();
            Some(Reply::Surveyed(survey::run(&order, &interface, &keep_running)))
        };
        self.spawn("the survey", measure, move |panic| {
            Some(Reply::Surveyed(survey::failure(&order, panic.to_string())))
        });
    }

    pub fn cancel_survey(&mut self) {
        self.survey = None;
    }

    /// Refreshes the controller's cached addresses, which may differ after a reconnection.
    pub fn resolve_controller(&mut self) {
        if self.management_route.is_checked() {
            let route = Arc::clone(&self.management_route);
            let resolve = move || {
                route.resolve();
                None
            };
            self.spawn("the lookup of the controller", resolve, |_| None);
        }
    }

    /// Runs `work` on a blocking thread. If it panics, `on_panic` provides the reply.
    pub fn spawn(
        &mut self,
        subject: &'static str,
        work: impl FnOnce() -> Option<Reply> + Send + 'static,
        on_panic: impl FnOnce(&Panic) -> Option<Reply> + Send + 'static,
    ) -> AbortHandle {
        self.running.spawn_blocking(move || TaskOutcome::of(subject, work, on_panic))
    }
}

impl TaskOutcome {
    fn of(
        subject: &'static str,
        work: impl FnOnce() -> Option<Reply>,
        on_panic: impl FnOnce(&Panic) -> Option<Reply>,
    ) -> Self {
        match catch_panic(subject, work) {
            Ok(reply) => Self { reply, panic: None },
            Err(panic) => Self { reply: on_panic(&panic), panic: Some(panic) },
        }
    }
}
