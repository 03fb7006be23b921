//! Detects other programs that manage a Wi-Fi interface, from files in /proc and /run alone.

use std::fmt;
use std::fs;
use std::path::Path;

use crate::kernel::Interface;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum WifiManager {
    NetworkManager,
    WpaSupplicant,
    Hostapd,
}

/// The evidence for which programs manage an interface.
#[derive(Default)]
struct Evidence {
    /// The arguments of each process.
    commands: Vec<Vec<String>>,
    /// The kernel's list of this network namespace's Unix sockets.
    sockets: String,
    /// NetworkManager's state file for the interface.
    device_state: String,
}

pub(super) fn find(interface: &Interface) -> Vec<WifiManager> {
    let text =
        |path: &Path| String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned();
    let words = |line: String| line.split_terminator('\0').map(String::from).collect();
    let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
    let evidence = Evidence {
        commands: processes.map(|process| words(text(&process.path().join("cmdline")))).collect(),
        sockets: text(Path::new("/proc/net/unix")),
        device_state: text(Path::new(&format!("/run/NetworkManager/devices/{}", interface.index))),
    };
    evidence.managers_of(&interface.name)
}

impl Evidence {
    fn managers_of(&self, interface: &str) -> Vec<WifiManager> {
        let is_managed = self.device_state.lines().any(|line| line == "managed=true");
        let is_named = |words: &[String]| {
            words.contains(&format!("-i{interface}"))
                || words.windows(2).any(|pair| pair[0] == "-i" && pair[1] == interface)
        };
        let serves = |program| {
            let socket = format!("/{program}/{interface}");
            self.sockets.lines().any(|line| line.ends_with(&socket))
                || self.running(program).any(is_named)
        };
        [
            (WifiManager::NetworkManager, is_managed && self.running("NetworkManager").count() > 0),
            (WifiManager::WpaSupplicant, serves("wpa_supplicant")),
            (WifiManager::Hostapd, serves("hostapd")),
        ]
        .into_iter()
        .filter_map(|(manager, manages)| manages.then_some(manager))
        .collect()
    }

    fn running(&self, program: &str) -> impl Iterator<Item = &[String]> {
        let is_program = move |words: &&[String]| {
            words.first().is_some_and(|first| Path::new(first).ends_with(program))
        };
        self.commands.iter().map(Vec::as_slice).filter(is_program)
    }
}

impl WifiManager {
    /// How to make this program release `interface` without affecting other interfaces.
    pub fn remedy(self, interface: &str) -> String {
        match self {
            Self::NetworkManager => format!(
                "run `sudo nmcli device set {interface} managed no`; to make that last, put `unmanaged-devices=interface-name:{interface}` under [keyfile] in /etc/NetworkManager/conf.d/meshbed.conf"
            ),
            Self::WpaSupplicant => format!(
                "stop the wpa_supplicant of {interface} (`sudo wpa_cli -i {interface} terminate`), and keep it from starting: disable its service, or put `denyinterfaces {interface}` in /etc/dhcpcd.conf"
            ),
            Self::Hostapd => format!("take {interface} out of hostapd's configuration, or stop it"),
        }
    }
}

impl fmt::Display for WifiManager {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::NetworkManager => "NetworkManager",
            Self::WpaSupplicant => "wpa_supplicant",
            Self::Hostapd => "hostapd",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn evidence(commands: &[&str]) -> Evidence {
        let words = |line: &&str| line.split(' ').map(String::from).collect();
        Evidence { commands: commands.iter().map(words).collect(), ..Evidence::default() }
    }

    #[test]
    fn a_supplicant_manages_only_the_interfaces_that_it_serves() {
        let mut evidence = evidence(&["/sbin/wpa_supplicant -B -iwlan1", "tcpdump -i wlan0"]);
        assert_eq!(evidence.managers_of("wlan1"), [WifiManager::WpaSupplicant]);
        assert_eq!(evidence.managers_of("wlan0"), []);
        evidence.sockets = "0000: 02 00 00 0002 01 19733 /run/wpa_supplicant/wlan0\n".into();
        assert_eq!(evidence.managers_of("wlan0"), [WifiManager::WpaSupplicant]);
        assert_eq!(evidence.managers_of("wlan"), []);
    }

    #[test]
    fn network_manager_counts_only_while_it_runs_and_manages_the_interface() {
        let managers = |commands: &[&str], state: &str| {
            Evidence { device_state: state.into(), ..evidence(commands) }.managers_of("wlan0")
        };
        let running = ["/usr/sbin/NetworkManager --no-daemon"];
        assert_eq!(managers(&running, "[device]\nmanaged=true\n"), [WifiManager::NetworkManager]);
        assert_eq!(managers(&running, "[device]\nmanaged=false\n"), []);
        assert_eq!(managers(&[], "[device]\nmanaged=true\n"), []);
    }
}
