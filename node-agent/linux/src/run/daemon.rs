//! A routing daemon that the agent starts, stops and watches for a node.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::net::IpAddr;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use meshbed_node::{DATA_PORT, Instant, Node};
use meshbed_proto::{EventKind, Protocol};
use meshbed_routing::Prefix;
use nix::sys::memfd::{MFdFlags, memfd_create};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use super::process_watch::ProcessWatch;
use crate::configuration::DaemonDefinition;
use crate::kernel::{Count, HardwareAddress, HiddenRoute, Interface, PortCounter, RouteWatch};
use crate::namespaces::die_with_parent;

/// How long a daemon has to undo its own changes after SIGTERM, before it is killed.
const STOP_TIMEOUT: Duration = Duration::from_secs(1);
/// How long routes must be hidden before that is reported. A daemon that updates its tables and rules
/// one after the other passes through such states.
const HIDDEN_ROUTE_TOLERANCE: Duration = Duration::from_secs(1);
/// Where distributions install daemons. These folders are often not on a user's PATH.
const SYSTEM_FOLDERS: [&str; 3] = ["/usr/local/sbin", "/usr/sbin", "/sbin"];

pub(super) struct Daemon {
    name: String,
    program: PathBuf,
    arguments: Vec<String>,
    /// The files `{config}` and `{scratch}`. Like the log they exist only in memory, so nothing is left behind.
    _files: [File; 2],
    log: File,
    process: Option<Child>,
    stalls: ProcessWatch,
    port: u16,
    counter: PortCounter,
    watch: RouteWatch,
    routes: BTreeMap<Prefix, IpAddr>,
    /// Why `routes` do not show where packets go, and since when.
    hidden: Option<(HiddenRoute, Instant)>,
    has_reported_hidden: bool,
}

impl Daemon {
    /// Finds the program and fills in its arguments and configuration, without starting it.
    pub fn prepare(
        name: &str,
        definition: &DaemonDefinition,
        protocol: &Protocol,
        interface: &Interface,
        address: IpAddr,
        peers: &[HardwareAddress],
    ) -> Result<Self> {
        ensure!(
            definition.port != DATA_PORT,
            "[daemon.{name}] has the UDP port of the flows, {DATA_PORT}, whose packets would count as \
             control traffic: give the daemon another port"
        );
        let in_memory = |label: &str| memfd_create(label, MFdFlags::empty()).map(File::from);
        let (mut config, scratch) = (in_memory("config")?, in_memory("scratch")?);
        let mut values = vec![
            ("interface", interface.name.clone()),
            ("address", address.to_string()),
            ("config", path_of(&config)),
            ("scratch", path_of(&scratch)),
        ];
        // Only numeric settings are passed on, so that an experiment cannot inject arguments.
        let timers = protocol.settings.iter().filter_map(|setting| {
            Some((setting.name.as_str(), setting.value.parse::<f64>().ok()?))
        });
        values.extend(timers.map(|(name, seconds)| (name, format!("{seconds:?}"))));
        let fill = |text: &String| {
            values.iter().fold(text.clone(), |text, (name, value)| {
                text.replace(&format!("{{{name}}}"), value)
            })
        };
        config.write_all(fill(&definition.config).as_bytes())?;

        let (program, arguments) =
            definition.command.split_first().context("the daemon has no command")?;
        Ok(Self {
            name: name.to_owned(),
            program: find_program(program).with_context(|| format!("there is no program {program}: install it, or correct [daemon.{name}] in the node's configuration"))?,
            arguments: arguments.iter().map(fill).collect(),
            _files: [config, scratch],
            log: in_memory("log")?,
            process: None,
            stalls: ProcessWatch::default(),
            port: definition.port,
            counter: PortCounter::create(interface, definition.port)?,
            watch: RouteWatch::open(interface, address, peers)?,
            routes: BTreeMap::new(),
            hidden: None,
            has_reported_hidden: false,
        })
    }

    /// Readable when the kernel's routes have changed.
    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.watch.as_fd()
    }

    /// The control traffic that the daemon has sent, and its number of routes.
    pub fn totals(&mut self) -> Result<(Count, u32)> {
        Ok((self.counter.read()?.to_port, self.routes.len() as u32))
    }

    /// When [`Self::observe`] is due.
    pub fn poll_timeout(&self) -> Instant {
        self.process.as_ref().map_or(Instant::NEVER, |_| self.stalls.poll_timeout())
    }

    /// Keeps the daemon running exactly while `node` is up.
    pub fn supervise(&mut self, node: &mut Node, now: Instant) -> Result<()> {
        match (&self.process, node.is_up()) {
            (None, true) if !node.is_finished() => self.start(),
            (Some(_), false) => {
                self.stalls.finish().inspect(|from| node.handle_daemon_stall(*from, now));
                self.kill()
            }
            _ => Ok(()),
        }
    }

    /// Reports the daemon's stalls and route changes to `node`. Fails if the daemon has exited.
    pub fn observe(&mut self, node: &mut Node, now: Instant, routes_changed: bool) -> Result<()> {
        if let Some(process) = &mut self.process {
            if let Some(status) = process.try_wait()? {
                bail!(
                    "{} ended ({status}); it must stay in the foreground. Its last words: {}",
                    self.name,
                    self.log_tail()
                );
            }
            let ended = self.stalls.check(now, process.id());
            let stall = ended.or_else(|| (now >= node.end()).then(|| self.stalls.finish())?);
            stall.inspect(|from| node.handle_daemon_stall(*from, now));
        }
        if routes_changed {
            self.read_routes(node, now)?;
        }
        if let Some((reason, since)) = self.hidden
            && (now - since >= HIDDEN_ROUTE_TOLERANCE || now >= node.end())
            && !std::mem::replace(&mut self.has_reported_hidden, true)
        {
            let detail = format!(
                "its routes cannot be observed, because {reason}. The run's convergence is therefore \
                 unknown, and the routes and paths shown are incomplete. Delivery and delay are \
                 measured as usual"
            );
            node.log(since, EventKind::RoutesHidden, detail);
        }
        if now >= node.end() { self.check_port(node) } else { Ok(()) }
    }

    fn read_routes(&mut self, node: &mut Node, now: Instant) -> Result<()> {
        let observation = self.watch.read()?;
        let routes = observation.routes;
        let set = routes
            .iter()
            .filter(|(destination, next_hop)| self.routes.get(destination) != Some(next_hop));
        let withdrawn = self.routes.keys().filter(|destination| !routes.contains_key(destination));
        let changes: Vec<_> = set
            .map(|(destination, next_hop)| (*destination, Some(*next_hop)))
            .chain(withdrawn.map(|destination| (*destination, None)))
            .collect();
        node.handle_daemon_routes(now, &changes);
        self.routes = routes;
        let since = self.hidden.map_or(now, |(_, since)| since);
        self.hidden = observation.hidden.map(|reason| (reason, since));
        Ok(())
    }

    /// Warns if the daemon seems to use another port than its definition says.
    fn check_port(&mut self, node: &mut Node) -> Result<()> {
        let sent = self.counter.read()?;
        if sent.to_port.packets == 0 && sent.to_other_ports.packets > 0 {
            let (name, port, packets) = (&self.name, self.port, sent.to_other_ports.packets);
            let warning = format!(
                "it sent nothing to UDP port {port}, but {packets} packets to other ports, so its \
                 control traffic counts as 0; check `port` in [daemon.{name}]"
            );
            node.log(node.end(), EventKind::Warning, warning);
        }
        Ok(())
    }

    fn start(&mut self) -> Result<()> {
        let mut command = Command::new(&self.program);
        // In a process group of its own, the daemon can be ended together with all that it starts.
        command
            .process_group(0)
            .args(&self.arguments)
            .stdin(Stdio::null())
            .stdout(self.log.try_clone()?)
            .stderr(self.log.try_clone()?);
        self.process = Some(
            die_with_parent(&mut command)
                .spawn()
                .with_context(|| format!("cannot start {}", self.program.display()))?,
        );
        Ok(())
    }

    /// Simulates a power loss: the daemon cannot notify its neighbours, and its routes are removed.
    fn kill(&mut self) -> Result<()> {
        if let Some(mut process) = self.process.take() {
            signal_group(&process, Signal::SIGKILL);
            // The daemon itself may have left its group.
            process.kill()?;
            process.wait()?;
        }
        self.watch.flush()
    }

    fn log_tail(&self) -> String {
        let log = std::fs::read(path_of(&self.log)).unwrap_or_default();
        let log = String::from_utf8_lossy(&log[log.len().saturating_sub(400)..]);
        log.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        if let Some(process) = &mut self.process
            && matches!(process.try_wait(), Ok(None))
        {
            signal_group(process, Signal::SIGTERM);
            // A stopped process handles no signal until it continues.
            signal_group(process, Signal::SIGCONT);
            let deadline = std::time::Instant::now() + STOP_TIMEOUT;
            while matches!(process.try_wait(), Ok(None)) && std::time::Instant::now() < deadline {
                std::thread::sleep(STOP_TIMEOUT / 50);
            }
        }
        if let Err(error) = self.kill() {
            tracing::warn!("cannot clean up after {}: {error:#}", self.name);
        }
    }
}

/// An error means that no process is left in the group.
fn signal_group(leader: &Child, signal: Signal) {
    let _ = killpg(Pid::from_raw(leader.id() as i32), signal);
}

/// A path that works in this process and, as the descriptor is inherited, in its children.
fn path_of(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd())
}

fn find_program(program: &str) -> Option<PathBuf> {
    if program.contains('/') {
        return Path::new(program).is_file().then(|| program.into());
    }
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = std::env::split_paths(&path).chain(SYSTEM_FOLDERS.map(PathBuf::from));
    folders.map(|folder| folder.join(program)).find(|candidate| candidate.is_file())
}
