//! `meshbed-agent doctor`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use meshbed_input::printable;
use meshbed_proto::{Finding, Verdict};
use serde_json::json;

use crate::Configuration;
use crate::device::Device;
use crate::interface_lock::InterfaceLock;
use crate::kernel::Interface;

#[derive(Debug, Clone, clap::Args)]
pub(crate) struct Doctor {
    /// The mesh interface
    #[arg(long, value_name = "NAME", default_value = "wlan0")]
    interface: String,
    /// The agent's configuration file. Without it, the Wi-Fi settings and the sensors are not checked
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The agent's spool folder. Without it, the spool's disk is not checked
    #[arg(long, value_name = "FOLDER")]
    spool: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Doctor {
    pub fn execute(&self) -> Result<()> {
        let device = Device::new(&self.interface, Configuration::load(self.config.as_deref())?);
        let mut findings = super::examine(&device);
        findings.extend(self.spool.as_deref().map(meshbed_uplink::examine_spool));
        if Interface::find(&self.interface)
            .is_ok_and(|interface| InterfaceLock::is_held(&interface))
        {
            findings.iter_mut().for_each(allow_for_running_agent);
        }
        let text = if self.json { as_json(&findings) } else { as_text(&findings) };
        writeln!(std::io::stdout(), "{}", printable(&text))?;

        findings.retain(|finding| finding.verdict() == Verdict::Failed);
        let failed: Vec<String> = findings.into_iter().map(|finding| finding.check).collect();
        ensure!(failed.is_empty(), "these checks failed: {}", failed.join(", "));
        Ok(())
    }
}

/// Downgrades a failed GPS check, because a running agent holds the receiver's serial port.
fn allow_for_running_agent(finding: &mut Finding) {
    if finding.check == "position" && finding.verdict() == Verdict::Failed {
        finding.set_verdict(Verdict::Warning);
        finding.remedy = "the running agent may be using the receiver: check it with `meshbed fleet doctor`, or stop it".to_owned();
    }
}

fn name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Passed => "passed",
        Verdict::Warning => "warning",
        Verdict::Failed => "failed",
    }
}

fn as_json(findings: &[Finding]) -> String {
    let findings = findings.iter().map(|finding| {
        json!({
            "check": finding.check,
            "verdict": name(finding.verdict()),
            "detail": finding.detail,
            "remedy": Some(&finding.remedy).filter(|remedy| !remedy.is_empty()),
        })
    });
    format!("{:#}", json!({ "findings": findings.collect::<Vec<_>>() }))
}

fn as_text(findings: &[Finding]) -> String {
    let mut lines = Vec::new();
    for finding @ Finding { check, detail, remedy, .. } in findings {
        lines.push(format!("{:<9}{check:<12}{detail}", name(finding.verdict())));
        if !remedy.is_empty() {
            lines.push(format!("{:21}help: {remedy}", ""));
        }
    }
    lines.join("\n")
}
