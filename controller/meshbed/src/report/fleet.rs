//! The devices' status, the doctor's findings and the link survey, as text.

use std::collections::HashMap;
use std::fmt::Write;

use meshbed_orchestrator::fleet::{AgentStatus, Checkup, Finding, LinkSurvey, Verdict};

use super::{UNKNOWN, count, decimal, table};

pub fn status(agents: &[AgentStatus]) -> String {
    if agents.is_empty() {
        return "No device has joined. `meshbed fleet deploy FLEET` installs the agent on them."
            .to_owned();
    }
    let header = [
        "DEVICE", "STATE", "RADIO", "POWER", "BATTERY", "GPS", "BACKLOG", "DOCTOR", "VERSION",
        "HARDWARE",
    ];
    let rows =
        [header.map(str::to_owned).to_vec()].into_iter().chain(agents.iter().map(status_row));
    let mut text = table(&rows.collect::<Vec<_>>());
    for agent in agents {
        let is_urgent = |finding: &&Finding| {
            finding.verdict == Verdict::Failed
                || finding.verdict == Verdict::Warning && finding.check == "spool"
        };
        for Finding { detail, remedy, .. } in agent.findings.iter().filter(is_urgent) {
            let _ = write!(text, "\n{}: {detail}\n  help: {remedy}", agent.name);
        }
    }
    text
}

fn status_row(agent: &AgentStatus) -> Vec<String> {
    let has_failed = |check: &str| {
        let mut findings = agent.findings.iter();
        findings.any(|finding| finding.check == check && finding.verdict == Verdict::Failed)
    };
    let state = match (agent.connected, agent.last_contact_s) {
        _ if has_failed("name") => "DUPLICATE NAME".to_owned(),
        _ if has_failed("controller") => "waiting for the controller".to_owned(),
        (true, _) if agent.busy => "busy".to_owned(),
        (true, _) => "ready".to_owned(),
        (false, Some(seconds)) => format!("AWAY for {seconds:.0} s"),
        (false, None) => "NOT JOINED".to_owned(),
    };
    let radio = agent.radio.as_ref().map(|radio| {
        let frequency = radio.frequency_mhz.map(|megahertz| format!(" {megahertz} MHz"));
        let power = radio.tx_power_dbm.map(|dbm| format!(" {dbm} dBm"));
        format!("{}{}{}", radio.kind, frequency.unwrap_or_default(), power.unwrap_or_default())
    });
    let power = agent.power.as_ref().map(|power| match power.volts {
        Some(volts) => format!("{volts:.2} V {} W", decimal(power.watts, 2)),
        None => "LOST".to_owned(),
    });
    let charge = agent.power.as_ref().and_then(|power| power.charge);
    let gps = agent.has_gps.then(|| {
        agent
            .fix
            .as_ref()
            .map_or("NO FIX".to_owned(), |fix| format!("{:.5}, {:.5}", fix.latitude, fix.longitude))
    });
    let doctor = agent.findings.iter().map(|finding| finding.verdict).max().map(verdict_label);
    let known = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
    let cells = [
        known(&agent.name),
        Some(state),
        radio,
        power,
        charge.map(|charge| format!("{:.0} %", charge * 100.0)),
        gps,
        Some(count(agent.backlog_records)),
        doctor.map(str::to_owned),
        known(&agent.version),
        known(&agent.hardware),
    ];
    cells.map(|cell| cell.unwrap_or(UNKNOWN.to_owned())).to_vec()
}

fn verdict_label(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Passed => "ok",
        Verdict::Warning => "warning",
        Verdict::Failed => "FAILED",
    }
}

/// A device's passed checks share one line, so that warnings and failures stand out.
pub fn checkup(checkup: &Checkup) -> String {
    let mut text = String::new();
    for device in &checkup.devices {
        let (passed, others): (Vec<_>, Vec<_>) =
            device.findings.iter().partition(|finding| finding.verdict == Verdict::Passed);
        let passed: Vec<&str> = passed.iter().map(|finding| finding.check.as_str()).collect();
        let _ = writeln!(text, "{}", device.name);
        if !passed.is_empty() {
            let _ = writeln!(text, "  {:8}{}", verdict_label(Verdict::Passed), passed.join(", "));
        }
        for finding in others {
            let _ = writeln!(
                text,
                "  {:8}{}: {}",
                verdict_label(finding.verdict),
                finding.check,
                finding.detail
            );
            let _ = writeln!(text, "  {:8}help: {}", "", finding.remedy);
        }
    }
    let verdict = if checkup.passed {
        "The fleet is ready for a run."
    } else {
        "A run would not start until the failed checks are fixed."
    };
    format!("{text}\n{verdict}")
}

/// A matrix, with a row for each sender.
pub fn survey(survey: &LinkSurvey) -> String {
    let links: HashMap<_, _> =
        survey.links.iter().map(|link| ((&link.sender, &link.receiver), link)).collect();
    let cell = |sender, receiver| {
        let Some(link) = links.get(&(sender, receiver)) else { return String::new() };
        let signal = link.signal_dbm.map(|dbm| format!(" {dbm}")).unwrap_or_default();
        let mark = if link.received > 0 && !link.two_way { " !" } else { "" };
        format!("{}%{signal}{mark}", decimal(link.delivery.map(|share| share * 100.0), 0))
    };
    let header =
        ["FROM \\ TO".to_owned()].into_iter().chain(survey.devices.iter().cloned()).collect();
    let rows = survey.devices.iter().map(|sender| {
        [sender.clone()]
            .into_iter()
            .chain(survey.devices.iter().map(|receiver| cell(sender, receiver)))
            .collect()
    });
    let mut text = format!(
        "{}\nThe fraction of {} broadcasts of {} bytes that arrived, and their signal in dBm where the radio reports it.\n\
         ! marks a link on which unicasts did not get through in both directions.\n",
        table(&[header].into_iter().chain(rows).collect::<Vec<_>>()),
        survey.probing.frames,
        survey.probing.size
    );
    for (name, error) in &survey.errors {
        let _ = writeln!(text, "{name} was not measured: {error}");
    }
    text
}
