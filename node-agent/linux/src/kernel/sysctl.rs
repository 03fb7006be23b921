//! The kernel settings that a mesh router needs.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::Interface;

const IPV4: &str = "/proc/sys/net/ipv4/conf";

/// Settings that were changed, with their old values.
pub(crate) struct Sysctls {
    changed: Vec<(PathBuf, i32)>,
}

impl Sysctls {
    pub fn for_routing(interface: &Interface) -> Result<Self> {
        let mut sysctls = Self { changed: Vec::new() };
        let (mesh, all) = (Path::new(IPV4).join(&interface.name), Path::new(IPV4).join("all"));
        sysctls.set(mesh.join("forwarding"), 1)?;
        // A relay sends packets back out of the interface that they came in on, which the kernel
        // takes for a detour to redirect.
        sysctls.set(mesh.join("accept_redirects"), 0)?;
        // Reverse-path filtering drops the first HELLO of a neighbour, as no route leads to it yet.
        for name in ["send_redirects", "rp_filter"] {
            // The kernel takes the larger of `all` and an interface's own value. Other interfaces
            // take over what `all` gave them, so that they behave as before.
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
