//! One radio's rfkill switch. The switches of other radios and of Bluetooth are left alone.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::driver::Block;

/// RFKILL_OP_CHANGE of linux/rfkill.h.
const CHANGE_ONE: u8 = 2;

/// `interface` is the interface's folder under /sys.
pub(super) fn read(interface: &Path) -> Option<Block> {
    let (_, switch) = find(interface)?;
    let is_set = |name| fs::read_to_string(switch.join(name)).ok().map(|text| text.trim() == "1");
    Some(Block { soft: is_set("soft")?, hard: is_set("hard")? })
}

/// Writes to /dev/rfkill, because /sys is often read-only for a service.
pub(super) fn set(interface: &Path, blocked: bool) -> io::Result<()> {
    let (index, _) = find(interface).ok_or(ErrorKind::NotFound)?;
    // A struct rfkill_event: index, type (all), operation, soft block, hard block.
    let event = [index.to_ne_bytes(), [0, CHANGE_ONE, blocked.into(), 0]].concat();
    File::options().write(true).open("/dev/rfkill")?.write_all(&event)
}

fn find(interface: &Path) -> Option<(u32, PathBuf)> {
    fs::read_dir(interface.join("phy80211")).ok()?.flatten().find_map(|entry| {
        let index = entry.file_name().to_str()?.strip_prefix("rfkill")?.parse().ok()?;
        Some((index, entry.path()))
    })
}
