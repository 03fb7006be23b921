//! The agent and firmware binaries, and the architecture that each is built for.

use std::fmt;
use std::path::{Path, PathBuf};

use meshbed_input::InputError;

/// The word size and the instruction set, from the first 20 bytes of an ELF file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Architecture {
    bits: u8,
    machine: u16,
}

impl Architecture {
    pub const ESP32_C3: Self = Self { bits: 32, machine: 243 };

    pub fn from_elf_header(header: &[u8]) -> Option<Self> {
        let [0x7F, b'E', b'L', b'F', class @ (1 | 2), order, .., first, second] =
            *header.first_chunk::<20>()?
        else {
            return None;
        };
        let bytes = if order == 2 { [second, first] } else { [first, second] };
        Some(Self { bits: 32 * class, machine: u16::from_le_bytes(bytes) })
    }
}

impl fmt::Display for Architecture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.machine, self.bits) {
            (3, _) => write!(formatter, "i686"),
            (40, _) => write!(formatter, "32-bit arm"),
            (62, _) => write!(formatter, "x86_64"),
            (183, _) => write!(formatter, "aarch64"),
            (243, bits) => write!(formatter, "riscv{bits}"),
            (machine, bits) => write!(formatter, "{bits}-bit ELF machine {machine}"),
        }
    }
}

/// An agent or firmware binary that has been read into memory.
pub struct Program {
    pub(crate) path: PathBuf,
    pub(crate) bytes: Vec<u8>,
    pub(crate) architecture: Architecture,
}

impl Program {
    /// Reads a build of `meshbed-agent`.
    pub fn agent(path: &Path) -> Result<Self, InputError> {
        Self::open(path, "give --agent a meshbed-agent that is built for the devices")
    }

    /// Reads a build of the firmware, and checks that it is for an ESP32-C3.
    pub fn firmware(path: &Path) -> Result<Self, InputError> {
        let remedy = "give --image the firmware's ELF file, meshbed-esp32, and not a .bin";
        let firmware = Self::open(path, remedy)?;
        if firmware.architecture != Architecture::ESP32_C3 {
            let message = format!("is for {}, and not for an ESP32-C3", firmware.architecture);
            return Err(InputError::new(&path.display().to_string(), message, remedy));
        }
        Ok(firmware)
    }

    fn open(path: &Path, remedy: &str) -> Result<Self, InputError> {
        let reject = |message| InputError::new(&path.display().to_string(), message, remedy);
        if path.exists() && !path.is_file() {
            return Err(reject("is not a file".into()));
        }
        let bytes =
            std::fs::read(path).map_err(|error| reject(format!("cannot be read: {error}")))?;
        let architecture = Architecture::from_elf_header(&bytes)
            .ok_or_else(|| reject("is not an ELF file".into()))?;
        Ok(Self { path: path.to_owned(), bytes, architecture })
    }
}
