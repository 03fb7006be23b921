//! Installing the agent on one device.

use std::io::{self, Write};

use serde::Serialize;

use crate::layout::{self, Content, File};
use crate::program::Architecture;
use crate::ssh::told;
use crate::{Device, Failure, Program, Ssh};

const PROBE: &str = include_str!("scripts/probe.sh");
const UNPACK: &str = include_str!("scripts/unpack.sh");
/// In braces, a shell runs none of it unless it has all of it.
const INSTALL: &str =
    concat!("{\n", include_str!("scripts/prelude.sh"), include_str!("scripts/install.sh"), "}\n");

/// What is to be done on a device that has been found fit for it.
pub struct Deployment<'a> {
    ssh: &'a Ssh,
    device: &'a Device,
    architecture: Architecture,
    files: Vec<File<'a>>,
}

/// A file as a dry run shows it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct PlannedFile {
    /// Where it goes on the device.
    pub path: String,
    /// The file of this machine that it is a copy of.
    pub source: Option<String>,
    /// What it holds, if that is made from the fleet file. Never the join line.
    pub text: Option<String>,
}

impl<'a> Deployment<'a> {
    /// Looks at the device, and picks the one of `agents` that fits it. This changes nothing.
    pub fn prepare(
        ssh: &'a Ssh,
        device: &'a Device,
        agents: &'a [Program],
    ) -> Result<Self, Failure> {
        let interface = device.agent.as_ref().map_or("", |agent| &agent.interface);
        let facts = ssh.run(&device.ssh, PROBE, &[interface], |_| Ok(()))?;
        let digits = told(&facts, "elf").flat_map(str::split_whitespace);
        let header: Vec<u8> = digits.filter_map(|byte| u8::from_str_radix(byte, 16).ok()).collect();
        let architecture = Architecture::of(&header).ok_or_else(|| {
            Failure::new("the device does not say what it is", "see that its ssh runs commands")
        })?;
        let Some(agent) = agents.iter().find(|agent| agent.architecture == architecture) else {
            let offer =
                |it: &Program| format!(", and {} is for {}", it.path.display(), it.architecture);
            return Err(Failure::new(
                format!(
                    "the device runs {architecture}{}",
                    String::from_iter(agents.iter().map(offer))
                ),
                format!("give --agent a meshbed-agent that is built for {architecture}"),
            ));
        };
        let has_network_manager = told(&facts, "has").any(|name| name == "NetworkManager");
        Ok(Self {
            ssh,
            device,
            architecture,
            files: layout::files(device, agent, has_network_manager),
        })
    }

    /// That of the device's system, such as `aarch64`.
    pub fn architecture(&self) -> String {
        self.architecture.to_string()
    }

    /// The services that are enabled and restarted.
    pub fn services(&self) -> Vec<&'static str> {
        layout::services(self.device)
    }

    /// The files that are written.
    pub fn files(&self) -> Vec<PlannedFile> {
        let describe = |file: &File| {
            let (source, text) = match &file.content {
                Content::Program(program) => (Some(program.path.display().to_string()), None),
                Content::Written(text) => (None, Some(text.clone())),
                Content::Shipped(_) | Content::JoinLine => (None, None),
                Content::Absent => return None,
            };
            Some(PlannedFile { path: file.path.to_owned(), source, text })
        };
        self.files.iter().filter_map(describe).collect()
    }

    /// Installs, and restarts the services. It returns the paths that have changed.
    pub fn carry_out(&self, join_line: &str) -> Result<Vec<String>, Failure> {
        let feed = |input| self.pack(input, join_line);
        let output = self.ssh.run(&self.device.ssh, UNPACK, &self.services(), feed)?;
        Ok(told(&output, "changed").map(str::to_owned).collect())
    }

    fn pack(&self, output: impl Write, join_line: &str) -> io::Result<()> {
        let mut archive = tar::Builder::new(output);
        let mut add = |path: &str, bytes: &[u8]| {
            let mut header = tar::Header::new_ustar();
            header.set_size(bytes.len() as u64);
            header.set_mode(0o600);
            header.set_uid(0);
            header.set_gid(0);
            archive.append_data(&mut header, path, bytes)
        };
        for file in &self.files {
            if let Some(bytes) = file.bytes(join_line) {
                add(&format!("files{}", file.path), &bytes)?;
            }
        }
        add("manifest", String::from_iter(self.files.iter().map(File::manifest_line)).as_bytes())?;
        add("install.sh", INSTALL.as_bytes())?;
        archive.finish()
    }
}
