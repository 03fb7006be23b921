//! The files that a deployment puts on a device.

use std::borrow::Cow;

use crate::{Device, Program};

/// A file of `testbeds/deploy/`.
macro_rules! shipped {
    ($name:literal) => {
        Content::Shipped(include_str!(concat!("../../../testbeds/deploy/", $name)))
    };
}

const HEADING: &str = "# Written by `meshbed fleet deploy`, which replaces it.\n";

/// What a file is to hold.
pub(crate) enum Content<'a> {
    Program(&'a Program),
    /// The same on every device.
    Shipped(&'static str),
    /// Made from the fleet file.
    Written(String),
    JoinLine,
    /// An earlier deployment may have left it.
    Absent,
}

pub(crate) struct File<'a> {
    pub path: &'static str,
    pub content: Content<'a>,
}

impl File<'_> {
    /// Its line in the installer's manifest.
    pub fn manifest_line(&self) -> String {
        let access = match self.content {
            Content::Program(_) => "755 root",
            Content::Shipped(_) | Content::Written(_) => "644 root",
            Content::JoinLine => "640 meshbed",
            Content::Absent => "- -",
        };
        format!("{access} {}\n", self.path)
    }

    pub fn bytes(&self, join_line: &str) -> Option<Cow<'_, [u8]>> {
        Some(match &self.content {
            Content::Program(program) => Cow::from(&program.bytes),
            Content::Shipped(text) => text.as_bytes().into(),
            Content::Written(text) => format!("{HEADING}{text}").into_bytes().into(),
            Content::JoinLine => format!("{join_line}\n").into_bytes().into(),
            Content::Absent => return None,
        })
    }
}

pub(crate) fn services(device: &Device) -> Vec<&'static str> {
    let agent = device.agent.as_ref().map(|_| "meshbed-agent");
    agent.into_iter().chain(device.bridge.as_ref().map(|_| "meshbed-bridge")).collect()
}

pub(crate) fn files<'a>(
    device: &Device,
    program: &'a Program,
    has_network_manager: bool,
) -> Vec<File<'a>> {
    let (agent, bridge) = (device.agent.as_ref(), device.bridge.as_ref());
    let environment = agent.map(|agent| {
        format!("MESHBED_NAME={}\nMESHBED_INTERFACE={}\n", device.name, agent.interface)
    });
    // Without [wifi], it may be NetworkManager that sets the interface up.
    let unmanaged = agent
        .filter(|agent| agent.has_radio && has_network_manager)
        .map(|agent| format!("[keyfile]\nunmanaged-devices+=interface-name:{}\n", agent.interface));
    [
        ("/usr/local/bin/meshbed-agent", Some(Content::Program(program))),
        ("/etc/meshbed/join", Some(Content::JoinLine)),
        ("/etc/meshbed/agent.env", environment.map(Content::Written)),
        ("/etc/meshbed/agent.toml", agent.map(|it| Content::Written(it.configuration.clone()))),
        ("/etc/meshbed/bridge.toml", bridge.cloned().map(Content::Written)),
        ("/etc/NetworkManager/conf.d/90-meshbed.conf", unmanaged.map(Content::Written)),
        ("/etc/sysusers.d/meshbed.conf", Some(shipped!("meshbed.sysusers"))),
        ("/etc/udev/rules.d/60-meshbed.rules", Some(shipped!("60-meshbed.rules"))),
        (
            "/etc/systemd/system/meshbed-agent.service",
            agent.map(|_| shipped!("meshbed-agent.service")),
        ),
        (
            "/etc/systemd/system/meshbed-bridge.service",
            bridge.map(|_| shipped!("meshbed-bridge.service")),
        ),
    ]
    .map(|(path, content)| File { path, content: content.unwrap_or(Content::Absent) })
    .into()
}
