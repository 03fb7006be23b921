//! The doctor's check of the spool's disk.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use meshbed_proto::{Finding, Verdict};
use nix::sys::statvfs::statvfs;
use nix::unistd::{AccessFlags, eaccess};

/// A disk with less is nearly full, unless this is over a tenth of it.
const LOW_BYTES: u64 = 64 << 20;
/// A disk with less is nearly full, whatever its size. This holds a few minutes of a run.
const MIN_BYTES: u64 = 1 << 20;
/// About the size of a small plan and its first records.
const TEST_BYTES: usize = 8 << 10;

/// Checks that an agent can keep its records below `root`. This writes a small file and removes it.
pub fn examine_spool(root: &Path) -> Finding {
    // An agent creates the folder when it first starts.
    examine(root.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new(".")), true)
}

/// To spare the card, a check that is not `thorough` writes only if something seems wrong.
pub(super) fn examine(folder: &Path, thorough: bool) -> Finding {
    // Some network file systems report all sizes as 0.
    let disk = statvfs(folder).ok().filter(|disk| disk.blocks() > 0);
    let bytes = |blocks, size| u64::try_from(u128::from(blocks) * u128::from(size)).unwrap_or(0);
    let space = disk.map(|disk| {
        [disk.blocks_available(), disk.blocks()].map(|blocks| bytes(blocks, disk.fragment_size()))
    });
    let is_low = space.is_some_and(|[free, size]| free < LOW_BYTES.min(size / 10).max(MIN_BYTES));
    let is_suspect = is_low
        || disk.is_some_and(|disk| disk.files() > 0 && disk.files_available() == 0)
        || eaccess(folder, AccessFlags::W_OK).is_err();
    let written = if thorough || is_suspect { write_test_file(folder) } else { Ok(()) };

    let place = folder.display();
    let free = space.map(|[free, _]| format!(", with {:.1} MiB free", free as f64 / 1_048_576.0));
    let free = free.unwrap_or_default();
    let (verdict, detail, remedy) = match written {
        Err(error) => {
            let (state, remedy) = match error.kind() {
                io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                    ("is on a full disk", "free some space on that disk")
                }
                io::ErrorKind::ReadOnlyFilesystem => (
                    "is on a read-only disk",
                    "mount it read-write; if `dmesg` shows I/O errors, replace the card",
                ),
                _ => ("cannot be written", "give --spool a folder that is writable"),
            };
            let detail = format!("its spool {place} {state}, so it cannot take a run: {error}");
            (Verdict::Failed, detail, remedy)
        }
        Ok(()) if is_low => (
            Verdict::Warning,
            format!("the disk of its spool {place} is nearly full{free}"),
            "free some space: once the disk is full, records wait in memory, and a crash loses them",
        ),
        Ok(()) => (Verdict::Passed, format!("its spool {place} is writable{free}"), ""),
    };
    Finding {
        check: "spool".to_owned(),
        verdict: verdict.into(),
        detail,
        remedy: remedy.to_owned(),
    }
}

fn write_test_file(folder: &Path) -> io::Result<()> {
    let path = folder.join(".write-test");
    let mut file = File::create(&path)?;
    // The file is removed first, so that a crash during the write leaves nothing behind.
    std::fs::remove_file(&path)?;
    file.write_all(&[1; TEST_BYTES])?;
    file.sync_data()
}
