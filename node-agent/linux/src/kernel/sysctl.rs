//! The kernel settings that a mesh router needs.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::Interface;

const IPV4: &str = "/proc/sys/net/ipv4/conf";
const IPV6: &str = "/proc/sys/net/ipv6/conf";

/// Settings that were changed, with their old values.
pub(crate) struct Sysctls {
    changed: Vec<(PathBuf, i32)>,
}

impl Sysctls {
    pub fn for_routing(interface: &Interface) -> Result<Self> {
        let mut sysctls = Self { changed: Vec::new() };
        let (mesh, all) = (Path::new(IPV4).join(&interface.name), Path::new(IPV4).join("all"));
        sysctls.set(mesh.join("forwarding"), 1)?;
        // A relay forwards packets out of the interface that they came in on, which makes the kernel
        // send ICMP redirects. They must be neither sent nor accepted.
        sysctls.set(mesh.join("accept_redirects"), 0)?;
        // Reverse-path filtering drops the first HELLO of a neighbour, as no route leads to it yet.
        for name in ["send_redirects", "rp_filter"] {
            // The kernel uses the larger of `all` and an interface's own value, so `all` must be 0 too.
            // Its old value is first copied to the other interfaces, so that they behave as before.
            let shared = read(&all.join(name))?;
            for entry in fs::read_dir(IPV4)? {
                let other = entry?.path();
                if other != mesh && other != all && read(&other.join(name))? < shared {
                    sysctls.set(other.join(name), shared)?;
                }
            }
            sysctls.set(all.join(name), 0)?;
            sysctls.set(mesh.join(name), 0)?;
        }
        Ok(sysctls)
    }

    /// Gives the interface a link-local address that can be used at once.
    pub fn enable_ipv6(&mut self, interface: &Interface) -> Result<()> {
        let mesh = Path::new(IPV6).join(&interface.name);
        [("accept_dad", 0), ("accept_ra", 0), ("accept_redirects", 0), ("disable_ipv6", 0)]
            .into_iter()
            .try_for_each(|(name, value)| self.set(mesh.join(name), value))
    }

    pub fn route_ipv6(&mut self, interface: &Interface) -> Result<()> {
        // IPv6 has no sysctl against sending redirects, but the kernel sends them only from a link-local
        // address. So the interface gets none.
        self.set(Path::new(IPV6).join(&interface.name).join("addr_gen_mode"), 1)?;
        self.enable_ipv6(interface)?;
        // IPv6 forwarding has only a global switch, and setting it overwrites each interface's role as
        // host or router. The roles are saved here and put back.
        let all = Path::new(IPV6).join("all/forwarding");
        let mut roles = Vec::new();
        for entry in fs::read_dir(IPV6)? {
            let path = entry?.path().join("forwarding");
            roles.extend(
                (path != all).then(|| read(&path).map(|role| (path.clone(), role))).transpose()?,
            );
        }
        self.changed.extend(roles.iter().cloned());
        self.set(all, 1)?;
        roles.into_iter().try_for_each(|(path, role)| self.set(path, role))
    }

    fn set(&mut self, path: PathBuf, value: i32) -> Result<()> {
        let old = read(&path)?;
        if old != value {
            fs::write(&path, value.to_string()).with_context(|| {
                format!(
                    "cannot set {} (in a container, /proc/sys must be writable)",
                    path.display()
                )
            })?;
            self.changed.push((path, old));
        }
        Ok(())
    }
}

impl Drop for Sysctls {
    fn drop(&mut self) {
        for (path, old) in self.changed.drain(..).rev() {
            if let Err(error) = fs::write(&path, old.to_string()) {
                tracing::warn!("cannot set {} back to {old}: {error}", path.display());
            }
        }
    }
}

fn read(path: &Path) -> Result<i32> {
    let text =
        fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(text.trim().parse()?)
}
