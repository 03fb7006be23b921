//! Installs the agent on one device.

use std::io::{self, Write};

use serde::Serialize;

use crate::layout::{self, Content, File};
use crate::program::Architecture;
use crate::ssh::reported_values;
use crate::{Device, Failure, Program, Ssh};

const PROBE: &str = include_str!("scripts/probe.sh");
const UNPACK: &str = include_str!("scripts/unpack.sh");
/// The braces make the shell parse the whole script first, so a truncated copy runs nothing.
const INSTALL: &str =
    concat!("{\n", include_str!("scripts/prelude.sh"), include_str!("scripts/install.sh"), "}\n");

/// The planned installation on a device that has passed the checks of [`Deployment::prepare`].
pub struct Deployment<'a> {
    ssh: &'a Ssh,
    device: &'a Device,
    architecture: Architecture,
    files: Vec<File<'a>>,
}

/// A file that a deployment writes, as a dry run shows it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct PlannedFile {
    /// The path on the device.
    pub path: String,
    /// The local file that is copied, for the agent's binary.
    pub source: Option<String>,
    /// The content, for a file that is generated from the fleet file. The join line is never shown.
    pub text: Option<String>,
}

impl<'a> Deployment<'a> {
    /// Checks the device over ssh, and picks the build in `agents` that matches its architecture.
    /// Nothing on the device is changed.
    pub fn prepare(
        ssh: &'a Ssh,
        device: &'a Device,
        agents: &'a [Program],
    ) -> Result<Self, Failure> {
        let interface = device.agent.as_ref().map_or("", |agent| &agent.interface);
        let output = ssh.run(&device.ssh, PROBE, &[interface], |_| Ok(()))?;
        let digits = reported_values(&output, "elf").flat_map(str::split_whitespace);
        let header: Vec<u8> = digits.filter_map(|byte| u8::from_str_radix(byte, 16).ok()).collect();
        let architecture = Architecture::from_elf_header(&header).ok_or_else(|| {
            Failure::new(
                "the device did not report its architecture",
                "check that its ssh server runs commands",
            )
        })?;
        let Some(agent) = agents.iter().find(|agent| agent.architecture == architecture) else {
            let describe = |agent: &Program| {
                format!(", and {} is for {}", agent.path.display(), agent.architecture)
            };
            return Err(Failure::new(
                format!(
                    "the device runs {architecture}{}",
                    String::from_iter(agents.iter().map(describe))
                ),
                format!("give --agent a meshbed-agent that is built for {architecture}"),
            ));
        };
        let has_network_manager =
            reported_values(&output, "has").any(|name| name == "NetworkManager");
        Ok(Self {
            ssh,
            device,
            architecture,
            files: layout::files(device, agent, has_network_manager),
        })
    }

    /// The architecture of the device's operating system, such as `aarch64`.
    pub fn architecture(&self) -> String {
        self.architecture.to_string()
    }

    /// The systemd services that the deployment enables and restarts.
    pub fn services(&self) -> Vec<&'static str> {
        layout::services(self.device)
    }

    /// The files that the deployment writes.
    pub fn files(&self) -> Vec<PlannedFile> {
        let describe = |file: &File| {
            let (source, text) = match &file.content {
                Content::Program(program) => (Some(program.path.display().to_string()), None),
                Content::Generated(text) => (None, Some(text.clone())),
                Content::Fixed(_) | Content::JoinLine => (None, None),
                Content::Absent => return None,
            };
            Some(PlannedFile { path: file.path.to_owned(), source, text })
        };
        self.files.iter().filter_map(describe).collect()
    }

    /// Installs the files and restarts the services. Returns the paths whose content changed.
    pub fn install(&self, join_line: &str) -> Result<Vec<String>, Failure> {
        let write_input = |input| self.pack(input, join_line);
        let output = self.ssh.run(&self.device.ssh, UNPACK, &self.services(), write_input)?;
        Ok(reported_values(&output, "changed").map(str::to_owned).collect())
    }

    /// Writes the tar archive that `unpack.sh` expects. The installer must be its last member.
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
