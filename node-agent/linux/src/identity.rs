//! The `Hello` with which an agent describes itself to the controller.

use std::os::unix::fs::MetadataExt;

use meshbed_proto::{Hello, UnusedTimer};
use meshbed_uplink::boot_id;

use crate::device::Device;
use crate::kernel::Interface;

pub(crate) fn host_name() -> String {
    nix::sys::utsname::uname()
        .map(|system| system.nodename().to_string_lossy().into_owned())
        .unwrap_or_default()
}

pub(crate) fn hello(name: &str, interface: &Interface, device: &Device) -> Hello {
    let unused_timers = device.configuration.unused_timers().into_iter();
    Hello {
        name: name.to_owned(),
        version: env!("CARGO_PKG_VERSION").to_owned(),
        hardware: hardware(),
        hardware_address: interface.hardware_address.clone(),
        boot_id: boot_id(),
        daemons: device.configuration.daemon_names(),
        unused_timers: unused_timers.map(|(daemon, timer)| UnusedTimer { daemon, timer }).collect(),
        device: Some(device.description()),
        takes_amendments: true,
        process_id: std::process::id(),
        network_namespace: std::fs::metadata("/proc/self/ns/net")
            .map_or(0, |metadata| metadata.ino()),
        ..Hello::default()
    }
}

fn hardware() -> String {
    let release =
        nix::sys::utsname::uname().map(|system| system.release().to_string_lossy().into_owned());
    let system = format!("Linux {} {}", release.unwrap_or_default(), std::env::consts::ARCH);
    match std::fs::read_to_string("/proc/device-tree/model") {
        Ok(board) => format!("{}, {system}", board.trim_end_matches('\0')),
        Err(_) => system,
    }
}
