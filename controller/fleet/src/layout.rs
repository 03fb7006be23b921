//! The files that a deployment puts on a device.

use std::borrow::Cow;

use crate::{Device, Program};

/// Embeds a file of `testbeds/deploy/`.
macro_rules! fixed {
    ($name:literal) => {
        Content::Fixed(include_str!(concat!("../../../testbeds/deploy/", $name)))
    };
}

const HEADING: &str = "# Written by `meshbed fleet deploy`, which replaces it.\n";

/// The content of a file on the device.
pub(crate) enum Content<'a> {
    Program(&'a Program),
    /// The same text on every device.
    Fixed(&'static str),
    /// Generated from the fleet file.
    Generated(String),
    /// The controller's address, certificate hash and token. It is a secret.
    JoinLine,
    /// The device does not need the file. It is removed, in case an earlier deployment wrote it.
    Absent,
}

pub(crate) struct File<'a> {
    pub path: &'static str,
    pub content: Content<'a>,
}

impl File<'_> {
    /// The file's line in the installer's manifest: mode, group and path.
    pub fn manifest_line(&self) -> String {
        let access = match self.content {
            Content::Program(_) => "755 root",
            Content::Fixed(_) | Content::Generated(_) => "644 root",
            Content::JoinLine => "640 meshbed",
            Content::Absent => "- -",
        };
        format!("{access} {}\n", self.path)
    }

    pub fn bytes(&self, join_line: &str) -> Option<Cow<'_, [u8]>> {
        Some(match &self.content {
            Content::Program(program) => Cow::from(&program.bytes),
            Content::Fixed(text) => text.as_bytes().into(),
            Content::Generated(text) => format!("{HEADING}{text}").into_bytes().into(),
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
    // Without [wifi], NetworkManager may be what configures the interface, so it stays managed.
    let unmanaged = agent
        .filter(|agent| agent.has_radio && has_network_manager)
        .map(|agent| format!("[keyfile]\nunmanaged-devices+=interface-name:{}\n", agent.interface));
    [
        ("/usr/local/bin/meshbed-agent", Some(Content::Program(program))),
        ("/etc/meshbed/join", Some(Content::JoinLine)),
        ("/etc/meshbed/agent.env", environment.map(Content::Generated)),
        (
            "/etc/meshbed/agent.toml",
            agent.map(|agent| Content::Generated(agent.configuration.clone())),
        ),
        ("/etc/meshbed/bridge.toml", bridge.cloned().map(Content::Generated)),
        ("/etc/NetworkManager/conf.d/90-meshbed.conf", unmanaged.map(Content::Generated)),
        ("/etc/sysusers.d/meshbed.conf", Some(fixed!("meshbed.sysusers"))),
        ("/etc/udev/rules.d/60-meshbed.rules", Some(fixed!("60-meshbed.rules"))),
        (
            "/etc/systemd/system/meshbed-agent.service",
            agent.map(|_| fixed!("meshbed-agent.service")),
        ),
        (
            "/etc/systemd/system/meshbed-bridge.service",
            bridge.map(|_| fixed!("meshbed-bridge.service")),
        ),
    ]
    .map(|(path, content)| File { path, content: content.unwrap_or(Content::Absent) })
    .into()
}
