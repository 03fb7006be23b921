//! The process that a running run belongs to.

/// A text that names this process and no other, before or after a reboot.
pub(crate) fn this_process() -> String {
    identify(&std::process::id().to_string()).unwrap_or_default()
}

/// Whether the process that [`this_process`] named is known to have ended.
pub(crate) fn has_ended(owner: &str) -> bool {
    owner
        .split_once(' ')
        .is_some_and(|(process_id, _)| identify(process_id).as_deref() != Some(owner))
}

/// `None` if there is no such process, or only its zombie.
fn identify(process_id: &str) -> Option<String> {
    let status = std::fs::read_to_string(format!("/proc/{process_id}/stat")).ok()?;
    // The program's name, in brackets, may hold anything. The state and the start time are the
    // first and the twentieth field after it.
    let mut fields = status.rsplit_once(')')?.1.split_whitespace();
    let (state, started) = (fields.next()?, fields.nth(18)?);
    let boot = std::fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    (state != "Z").then(|| format!("{process_id} {started} {}", boot.trim()))
}
