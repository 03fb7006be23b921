//! Three virtual radios and a stub INA219, in the guest that `.ci/radio-vm` boots.

use std::fs;
use std::process::{Command, Output};

use serde_json::Value;

use crate::workdir::{Process, Workdir, stdout_of, wait_until};

pub const DEVICES: [usize; 3] = [0, 1, 2];
pub const SHUNT_REGISTER: u8 = 1;
pub const BUS_REGISTER: u8 = 2;

/// Each device is a network namespace `deviceN`, with the radio `wlanN`.
pub struct Guest {
    pub workdir: Workdir,
    /// The kernel's name for each radio.
    radios: Vec<String>,
    pub i2c_bus: u32,
}

/// A controller, and the agents that have joined it from every device.
pub struct Fleet {
    pub agents: Vec<Process>,
    pub url: String,
    _server: Process,
}

impl Guest {
    /// Creates radios in their state after a boot, all in range of each other.
    pub fn new(experiment: &str) -> Self {
        let in_guest = std::env::var_os("MESHBED_RADIO_VM").is_some();
        assert!(in_guest, "this loads modules and sets the clock: run .ci/radio-vm");
        run("modprobe mac80211_hwsim radios=3");
        run("modprobe i2c-dev");
        run("modprobe i2c-stub chip_addr=0x40");
        let radios = DEVICES.map(|device| {
            let name = fs::read_to_string(format!("/sys/class/net/wlan{device}/phy80211/name"));
            let radio = name.unwrap().trim().to_owned();
            run(&format!("ip netns add device{device}"));
            run(&format!("iw phy {radio} set netns name device{device}"));
            radio
        });
        let buses = run("i2cdetect -l");
        let stub = buses.lines().find(|bus| bus.contains("stub")).unwrap();
        let i2c_bus = stub["i2c-".len()..].split('\t').next().unwrap().parse().unwrap();
        Self { workdir: Workdir::new(experiment), radios: radios.into(), i2c_bus }
    }

    /// A command in a device's namespace. `line` is split at spaces, and `WLAN` in it is replaced by
    /// the name of the device's interface.
    pub fn on(&self, device: usize, line: &str) -> Command {
        let mut command = self.workdir.tool("ip");
        command.args(["netns", "exec", &format!("device{device}")]);
        command.args(line.replace("WLAN", &format!("wlan{device}")).split_whitespace());
        command
    }

    #[track_caller]
    pub fn stdout(&self, device: usize, line: &str) -> String {
        stdout_of(&mut self.on(device, line))
    }

    /// The command for an agent with `configuration`. The caller adds the controller's address.
    pub fn agent(&self, device: usize, configuration: &str) -> Command {
        self.workdir.write(&format!("{device}.toml"), configuration);
        let flags = format!("--interface WLAN --name {device} --config {device}.toml");
        self.on(device, &format!("meshbed-agent {flags}"))
    }

    /// Runs the doctor on a device, with the configuration of that device's agent.
    pub fn doctor(&self, device: usize) -> Output {
        let line = format!("meshbed-agent doctor --json --interface WLAN --config {device}.toml");
        self.on(device, &line).output().unwrap()
    }

    /// Starts a controller, and each device's agent with its configuration.
    pub fn fleet(&self, configurations: [&str; 3]) -> Fleet {
        let (_server, url) = self.workdir.serve();
        let agents = DEVICES.map(|device| {
            let mut agent = self.agent(device, configurations[device]);
            Process(Some(agent.args(["--controller", "unix:grpc"]).spawn().unwrap()))
        });
        wait_until("the agents have joined", || {
            crate::api::get(&url, "/agents").as_array().unwrap().len() == DEVICES.len()
        });
        Fleet { agents: agents.into(), url, _server }
    }

    /// Puts each radio into groups. Two radios hear each other if their masks share a bit.
    pub fn set_groups(&self, groups: [u8; 3]) {
        for (radio, group) in self.radios.iter().zip(groups) {
            let path = format!("/sys/kernel/debug/ieee80211/{radio}/hwsim/group");
            fs::write(path, group.to_string()).unwrap();
        }
    }

    /// Runs `command` on the sysfs file that holds the rfkill soft block of a device's radio.
    pub fn soft_block(&self, device: usize, command: &str) -> String {
        let script = format!("{command} /sys/class/net/wlan{device}/phy80211/rfkill*/soft");
        stdout_of(self.on(device, "sh -c").arg(script))
    }

    /// Sets a register of the stub INA219. The bytes are swapped because SMBus sends a word's low
    /// byte first, and the INA219 sends its high byte first.
    pub fn set_register(&self, register: u8, value: u16) {
        run(&format!("i2cset -f -y {} 0x40 {register} {} w", self.i2c_bus, value.swap_bytes()));
    }
}

impl Drop for Guest {
    fn drop(&mut self) {
        run("iw reg set 00");
        run("modprobe -r mac80211_hwsim i2c-stub");
        for device in DEVICES {
            run(&format!("ip netns delete device{device}"));
        }
    }
}

impl Fleet {
    /// Adds this fleet's controller to the command line `line`.
    pub fn with_controller(&self, line: &str) -> String {
        format!("{line} --controller {}", self.url)
    }
}

/// Waits for a run to complete, and returns its summary.
#[track_caller]
pub fn summary_of(run: Process) -> Value {
    let output = run.finish();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Runs a program outside the devices' namespaces. `line` is split at spaces.
#[track_caller]
pub fn run(line: &str) -> String {
    let mut words = line.split_whitespace();
    stdout_of(Command::new(words.next().unwrap()).args(words))
}
