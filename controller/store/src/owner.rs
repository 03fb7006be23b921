//! Identifying the process that owns a run in progress.

/// A string that identifies this process uniquely, even across reboots.
pub(crate) fn this_process() -> String {
    identify(&std::process::id().to_string()).unwrap_or_default()
}

/// Whether `owner`, a string from [`this_process`], names a process that is known to have ended.
pub(crate) fn has_ended(owner: &str) -> bool {
    owner
        .split_once(' ')
        .is_some_and(|(process_id, _)| identify(process_id).as_deref() != Some(owner))
}

/// Returns `None` if there is no such process, or if it is a zombie.
fn identify(process_id: &str) -> Option<String> {
    let status = std::fs::read_to_string(format!("/proc/{process_id}/stat")).ok()?;
    // The program's name, in parentheses, may contain any character. The state and the start time
    // are the first and the twentieth field after it.
    let mut fields = status.rsplit_once(')')?.1.split_whitespace();
    let state = fields.next()?;
    let started = fields.nth(18)?;
    let boot = std::fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    (state != "Z").then(|| format!("{process_id} {started} {}", boot.trim()))
}
