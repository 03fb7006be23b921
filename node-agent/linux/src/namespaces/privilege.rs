//! Creating and entering namespaces, and explaining why a system forbids that.

use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;

use anyhow::{Context, Result, anyhow, ensure};
use nix::errno::Errno;
use nix::sched::{CloneFlags, setns, unshare};
use nix::unistd::{getegid, geteuid};

/// Moves this process into a new, empty network namespace in which it is root. The process must have
/// only one thread.
pub(super) fn isolate() -> Result<()> {
    let (user, group) = (geteuid(), getegid());
    match unshare(CloneFlags::CLONE_NEWUSER) {
        Ok(()) => {
            let maps = [
                ("setgroups", "deny".to_owned()),
                ("uid_map", format!("0 {user} 1")),
                ("gid_map", format!("0 {group} 1")),
            ];
            for (file, content) in maps {
                fs::write(format!("/proc/self/{file}"), content)
                    .map_err(|error| forbidden("a user namespace", &error))?;
            }
        }
        // Root needs no user namespace.
        Err(_) if user.is_root() => {}
        Err(error) => return Err(forbidden("a user namespace", &error)),
    }
    new_network()
}

/// Moves this process into a new, empty network namespace.
pub(super) fn new_network() -> Result<()> {
    unshare(CloneFlags::CLONE_NEWNET).map_err(|error| match error {
        Errno::ENOSPC => anyhow!("this system allows no more network namespaces: use fewer nodes, or raise the limit with `sudo sysctl user.max_net_namespaces=15000`"),
        error => forbidden("a network namespace", &error),
    })
}

fn forbidden(what: &str, error: &dyn std::error::Error) -> anyhow::Error {
    let setting = |name: &str| {
        fs::read_to_string(format!("/proc/sys/{}", name.replace('.', "/")))
            .ok()
            .map(|text| text.trim().to_owned())
    };
    anyhow!("this system does not let meshbed make {what} ({error}): {}", remedy(setting))
}

/// Names the sysctl that forbids namespaces. `setting` reads a sysctl's value.
fn remedy(setting: impl Fn(&str) -> Option<String>) -> String {
    let switches = [
        ("user.max_user_namespaces", "0", "15000"),
        ("kernel.unprivileged_userns_clone", "0", "1"),
        ("kernel.apparmor_restrict_unprivileged_userns", "1", "0"),
    ];
    match switches.iter().find(|(name, forbidding, _)| setting(name).as_deref() == Some(forbidding)) {
        Some((name, forbidding, allowing)) => format!("{name} is {forbidding}. Allow them with `sudo sysctl {name}={allowing}`, or run as root"),
        None => "a sandbox or security policy forbids it. Start a container with `--privileged`, or run outside it".to_owned(),
    }
}

/// Moves this process into the namespaces of the agent `process_id`. This process must have only one
/// thread.
///
/// `network_namespace` is the inode that the agent reported. It guards against entering another
/// process that has since been given the same process ID.
pub fn enter_node(process_id: u32, network_namespace: u64) -> Result<()> {
    let open = |kind: &str| {
        File::open(format!("/proc/{process_id}/ns/{kind}"))
            .context("the node's agent is gone, or belongs to another user")
    };
    let (user, network) = (open("user")?, open("net")?);
    ensure!(network.metadata()?.ino() == network_namespace, "the node's agent is gone");
    if user.metadata()?.ino() != fs::metadata("/proc/self/ns/user")?.ino() {
        setns(user, CloneFlags::CLONE_NEWUSER).context("cannot enter the node's user namespace")?;
    }
    setns(network, CloneFlags::CLONE_NEWNET).context("cannot enter the node's network namespace")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_remedy_names_the_sysctl_that_forbids_namespaces() {
        let ubuntu = |name: &str| {
            Some(if name == "user.max_user_namespaces" { "63000" } else { "1" }.to_owned())
        };
        assert!(
            remedy(ubuntu).contains("sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0")
        );
        assert!(remedy(|_| None).contains("--privileged"));
    }
}
