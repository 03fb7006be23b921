//! Work that can block, and so is kept from the stream: a driver, a sensor or a name server may be
//! slow, and the answer to a clock probe must not be.

use std::sync::Arc;

use meshbed_proto::agent_message::Body as Reply;
use meshbed_proto::{Examined, Survey};
use tokio::task::{AbortHandle, JoinSet};

use crate::device::Device;
use crate::kernel::Interface;
use crate::lifeline::Lifeline;
use crate::{doctor, survey};

pub(crate) struct Errands {
    device: Arc<Device>,
    lifeline: Arc<Lifeline>,
    has_radio: bool,
    under_way: JoinSet<Reply>,
    last_status: Option<AbortHandle>,
    /// A survey goes on for as long as this lives.
    survey: Option<Arc<()>>,
}

impl Errands {
    pub fn new(device: Arc<Device>, lifeline: Arc<Lifeline>) -> Self {
        let has_radio = device.radio_state().is_some();
        let under_way = JoinSet::new();
        Self { device, lifeline, has_radio, under_way, last_status: None, survey: None }
    }

    /// The next answer for the controller. `None` if no errand is under way.
    pub async fn next(&mut self) -> Option<Reply> {
        self.under_way.join_next().await?.ok()
    }

    pub fn report_status(&mut self) {
        let device = Arc::clone(&self.device);
        if !self.has_radio {
            // This cannot block, which spares each agent of a large local fleet a thread.
            self.under_way.spawn(async move { Reply::Status(device.status(None)) });
        } else if self.last_status.as_ref().is_none_or(AbortHandle::is_finished) {
            let read = move || Reply::Status(device.status(device.radio_state()));
            self.last_status = Some(self.under_way.spawn_blocking(read));
        }
    }

    pub fn examine(&mut self, request: u64) {
        let (device, lifeline) = (Arc::clone(&self.device), Arc::clone(&self.lifeline));
        self.under_way.spawn_blocking(move || {
            let mut findings = doctor::examine(&device);
            let mesh = Interface::find(&device.interface).ok();
            findings.extend(mesh.and_then(|mesh| lifeline.examine(&mesh)));
            let status = Some(device.status(device.radio_state()));
            Reply::Examined(Examined { request, findings, status })
        });
    }

    /// It takes the place of any earlier survey.
    pub fn survey(&mut self, order: Survey) {
        let wanted = Arc::downgrade(self.survey.insert(Arc::default()));
        let interface = self.device.interface.clone();
        self.under_way
            .spawn_blocking(move || Reply::Surveyed(survey::conduct(&order, &interface, &wanted)));
    }

    pub fn call_off_survey(&mut self) {
        self.survey = None;
    }

    /// The controller's name may lead elsewhere on each new stream.
    pub fn find_controller(&self) {
        if self.lifeline.is_guarded() {
            let lifeline = Arc::clone(&self.lifeline);
            tokio::task::spawn_blocking(move || lifeline.resolve());
        }
    }
}
