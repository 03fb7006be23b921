//! The requests that carry an experiment.

use anyhow::Result;
use meshbed_orchestrator::{Controller, ControllerOptions, RunOptions};
use meshbed_scenario::{Plan, Source};
use meshbed_store::{Backend, RunId};

use crate::description::Checked;
use crate::files;

/// Declares a request that starts with the fields of an experiment.
macro_rules! experiment_request {
    ($(#[$attribute:meta])* pub struct $name:ident { $($fields:tt)* }) => {
        files::request_with_files! {
            $(#[$attribute])*
            pub struct $name {
                /// The experiment file's text.
                pub experiment: String,
                /// `KEY=VALUE` settings that override the experiment's.
                #[serde(default)]
                pub set: Vec<String>,
                $($fields)*
            }
        }

        impl $name {
            fn of_experiment(source: &Source, plan: &Plan) -> Self {
                let files = plan.files.iter().map(|file| (&file.path, &file.content));
                Self {
                    experiment: source.text().to_owned(),
                    file_name: Some(source.file().to_owned()),
                    files_base64: files::encode(files),
                    set: source.overrides().to_vec(),
                    ..Self::default()
                }
            }

            /// Plans the experiment, reading only the files in the request. This blocks.
            pub fn into_plan(self) -> Result<Plan> {
                let name = self.file_name.as_deref().unwrap_or("experiment.toml");
                let files = files::decode(self.files, self.files_base64)?;
                let source = Source::from_text(name, &self.experiment, files)?;
                Ok(source.with_overrides(self.set).plan()?)
            }
        }
    };
}

experiment_request! {
    /// An experiment to run. It can refer only to files sent with it, not to the controller's.
    pub struct RunRequest {
        /// Where to run it. The default is `sim`.
        #[serde(default, alias = "on")]
        pub backend: Backend,
        /// Record every frame.
        #[serde(default)]
        pub pcap: bool,
        /// Slow a simulation to real time.
        #[serde(default)]
        pub real_time: bool,
        /// For a fleet run: the devices that it may use. The default is any.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub devices: Vec<String>,
        /// Start a fleet run even if a check of its devices fails.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub ignore_doctor: bool,
    }
}

experiment_request! {
    /// An experiment to check. It can refer only to files sent with it, not to the controller's.
    pub struct CheckRequest {
        /// Also check that this backend can run it, and warn of the settings that it ignores.
        #[serde(default, alias = "on")]
        pub backend: Option<Backend>,
        /// Add a preview of the movement and the links, with at most this many frames.
        #[serde(default)]
        pub preview: Option<usize>,
    }
}

impl RunRequest {
    /// The request to run `source`. Its `plan` supplies the files that the experiment refers to.
    pub fn new(source: &Source, plan: &Plan, options: RunOptions) -> Self {
        Self {
            backend: options.backend,
            pcap: options.capture,
            real_time: options.real_time,
            devices: options.devices,
            ignore_doctor: options.ignore_doctor,
            ..Self::of_experiment(source, plan)
        }
    }

    /// The request that repeats a stored run on the same backend, with the user's own text.
    pub async fn repeating(controller: &Controller, run: RunId) -> Result<Self> {
        let state = controller.progress(run).await?.state;
        let details = controller.query(move |queries| queries.details(run)).await?;
        Ok(Self {
            experiment: details.source,
            // If the text sets no name, the file's name gave it.
            file_name: Some(format!("{}.toml", state.name)),
            files_base64: files::encode(&controller.files(run).await?),
            backend: state.backend,
            ..Self::default()
        })
    }

    /// Where and how the request wants the experiment run.
    pub fn options(&self) -> RunOptions {
        let mut options = RunOptions::on(self.backend);
        options.capture = self.pcap;
        options.real_time = self.real_time;
        options.devices = self.devices.clone();
        options.ignore_doctor = self.ignore_doctor;
        options
    }
}

impl CheckRequest {
    /// The request to check `source`. Its `plan` supplies the files that the experiment refers to.
    pub fn new(source: &Source, plan: &Plan) -> Self {
        Self::of_experiment(source, plan)
    }

    /// Answers the request for a controller with these options. This blocks.
    pub fn check(self, controller: &ControllerOptions) -> Result<Checked> {
        let Self { backend, preview, .. } = self;
        Checked::on(self.into_plan()?, backend, controller, preview)
    }
}
