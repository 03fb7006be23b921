//! A spool file: one node's run, as a log of checksummed entries. docs/faults.md describes the format.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use meshbed_input::InputError;
use meshbed_proto::{Amendment, NodePlan, Telemetry};
use prost::Message;

pub(crate) const MAGIC: &[u8] = b"meshbed spool ";
pub(crate) const HEADER: &[u8] = b"meshbed spool 1\n";
/// An entry's header: its length and its checksum.
pub(crate) const ENTRY_HEADER_BYTES: usize = 8;

#[cfg(test)]
thread_local! {
    /// Called before each sync on this thread, so that a test can simulate a stalled disk.
    pub(crate) static BEFORE_SYNC: std::cell::RefCell<Box<dyn FnMut()>> =
        std::cell::RefCell::new(Box::new(|| ()));
}

/// One entry of the log. An entry of an unknown kind is skipped.
#[derive(Clone, PartialEq, Message)]
pub(crate) struct Entry {
    #[prost(message, optional, boxed, tag = "1")]
    pub plan: Option<Box<NodePlan>>,
    #[prost(message, optional, tag = "2")]
    pub started: Option<Started>,
    #[prost(message, optional, tag = "3")]
    pub records: Option<Telemetry>,
    #[prost(message, optional, tag = "4")]
    pub amendment: Option<Amendment>,
    /// Present with the records of a restarted agent.
    #[prost(message, optional, tag = "5")]
    pub place: Option<Place>,
}

/// The segment of an entry's records, and the number of the first of them in that segment.
#[derive(Clone, Copy, PartialEq, Message)]
pub(crate) struct Place {
    #[prost(uint64, tag = "1")]
    pub segment: u64,
    #[prost(uint64, tag = "2")]
    pub sequence: u64,
}

/// When the monotonic clock of the boot `boot_id` read `clock_us`, the experiment time was
/// `elapsed_us`.
#[derive(Clone, PartialEq, Message)]
pub(crate) struct Started {
    #[prost(string, tag = "1")]
    pub boot_id: String,
    #[prost(uint64, tag = "2")]
    pub clock_us: u64,
    #[prost(uint64, tag = "3")]
    pub elapsed_us: u64,
    /// The agent's name. Empty in a file of release 0.2.0.
    #[prost(string, tag = "4")]
    pub agent: String,
}

/// The position of an entry's message in its file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Extent {
    pub offset: u64,
    pub bytes: usize,
}

pub(crate) struct SpoolFile {
    file: File,
    pub path: PathBuf,
    length: u64,
}

impl SpoolFile {
    /// The file and its directory entry are both on the disk when this returns.
    pub fn create(path: PathBuf, first: &Entry) -> io::Result<Self> {
        let file = File::options().read(true).write(true).create_new(true).open(&path)?;
        let mut spool = Self { file, path, length: HEADER.len() as u64 };
        let written = spool.file.write_all(HEADER).and_then(|()| {
            spool.append(&first.encode_to_vec())?;
            spool.sync()?;
            File::open(spool.path.with_file_name("."))?.sync_all()
        });
        match written {
            Ok(()) => Ok(spool),
            Err(error) => {
                spool.remove();
                Err(error)
            }
        }
    }

    /// Opens a file whose last valid entry ends at `length`. A failing card often turns read-only,
    /// so the file is opened for reading alone if it cannot be written.
    pub fn open(path: PathBuf, length: u64) -> io::Result<Self> {
        let writable = File::options().read(true).write(true).open(&path);
        Ok(Self { file: writable.or_else(|_| File::open(&path))?, path, length })
    }

    /// Removes whatever follows the last valid entry.
    pub fn trim(&self) -> io::Result<()> {
        self.file.set_len(self.length)
    }

    pub fn append(&mut self, message: &[u8]) -> io::Result<Extent> {
        let length = u32::try_from(message.len()).map_err(io::Error::other)?.to_le_bytes();
        let framed = [&length, &checksum(length, message).to_le_bytes(), message].concat();
        self.file.write_all_at(&framed, self.length)?;
        let extent =
            Extent { offset: self.length + ENTRY_HEADER_BYTES as u64, bytes: message.len() };
        self.length += framed.len() as u64;
        Ok(extent)
    }

    pub fn sync(&self) -> io::Result<()> {
        #[cfg(test)]
        BEFORE_SYNC.with_borrow_mut(|hook| hook());
        self.file.sync_data()
    }

    /// Reads a message back, and verifies its checksum.
    pub fn read(&self, extent: Extent) -> io::Result<Vec<u8>> {
        let mut framed = vec![0; ENTRY_HEADER_BYTES + extent.bytes];
        self.file.read_exact_at(&mut framed, extent.offset - ENTRY_HEADER_BYTES as u64)?;
        if !is_intact(&framed) {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "its checksum is wrong"));
        }
        Ok(framed.split_off(ENTRY_HEADER_BYTES))
    }

    pub fn rename(&mut self, extension: &str) -> io::Result<()> {
        let path = self.path.with_extension(extension);
        std::fs::rename(&self.path, &path).map(|()| self.path = path)
    }

    pub fn remove(&self) {
        if let Err(error) = std::fs::remove_file(&self.path) {
            tracing::warn!("cannot remove {}: {error}", self.path.display());
        }
    }
}

/// The checksum covers the length too, so that a run of zeros is not a valid empty entry.
fn checksum(length: [u8; 4], message: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&length);
    hasher.update(message);
    hasher.finalize()
}

/// Whether an entry's header has the checksum of the message after it.
pub(crate) fn is_intact(framed: &[u8]) -> bool {
    let Some((head, message)) = framed.split_at_checked(ENTRY_HEADER_BYTES) else { return false };
    matches!(head.as_chunks().0, &[length, sum] if checksum(length, message) == u32::from_le_bytes(sum))
}

/// What follows the last valid entry of a spool file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Nothing.
    Clean,
    /// Part of an entry, as an interrupted write leaves it, or a last entry that is corrupt.
    Torn,
    /// A damaged entry with more data after it, so records that were sent may be unreadable.
    Damaged,
}

/// Reads the records of a spool file, up to its first invalid entry. `SpoolScanner` also reads
/// those after it.
pub struct SpoolReader<R> {
    name: String,
    source: BufReader<R>,
    valid_bytes: u64,
    ending: Option<Ending>,
}

impl<R: Read> SpoolReader<R> {
    /// Checks the file's header. `name` is the file's name in error messages.
    pub fn new(name: &str, source: R) -> Result<Self, InputError> {
        let mut reader = Self {
            name: name.to_owned(),
            source: BufReader::new(source),
            valid_bytes: 0,
            ending: None,
        };
        let header = reader.read_up_to(HEADER.len() as u64)?;
        if header == HEADER {
            reader.valid_bytes = HEADER.len() as u64;
            return Ok(reader);
        }
        let is_newer = header.starts_with(MAGIC) && header.len() == HEADER.len();
        Err(if is_newer { newer_format(name) } else { not_a_spool(name) })
    }

    /// The next records, or `None` at the end.
    pub fn next_records(&mut self) -> Result<Option<Telemetry>, InputError> {
        while let Some(entry) = self.next_entry()? {
            if entry.records.is_some() {
                return Ok(entry.records);
            }
        }
        Ok(None)
    }

    /// How the file ends, once the end has been reached.
    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    /// The number of bytes read so far that are valid: the header and complete entries.
    pub fn whole_bytes(&self) -> u64 {
        self.valid_bytes
    }

    fn next_entry(&mut self) -> Result<Option<Entry>, InputError> {
        if self.ending.is_some() {
            return Ok(None);
        }
        let head = self.read_up_to(ENTRY_HEADER_BYTES as u64)?;
        let &[length, sum] = head.as_chunks().0 else {
            self.ending = Some(if head.is_empty() { Ending::Clean } else { Ending::Torn });
            return Ok(None);
        };
        let message = self.read_up_to(u32::from_le_bytes(length).into())?;
        let is_intact = checksum(length, &message) == u32::from_le_bytes(sum);
        let Some(entry) = Entry::decode(&message[..]).ok().filter(|_| is_intact) else {
            let is_last = self.only_zeros_follow()? && !ends_with_entry(&message);
            self.ending = Some(if is_last { Ending::Torn } else { Ending::Damaged });
            return Ok(None);
        };
        self.valid_bytes += (ENTRY_HEADER_BYTES + message.len()) as u64;
        Ok(Some(entry))
    }

    /// The buffer grows with the bytes actually read, so a corrupt length cannot exhaust memory.
    fn read_up_to(&mut self, bytes: u64) -> Result<Vec<u8>, InputError> {
        let mut read = Vec::new();
        let outcome = self.source.by_ref().take(bytes).read_to_end(&mut read);
        outcome.map(|_| read).map_err(|error| unreadable(&self.name, &error))
    }

    /// After a power cut, a file can end in zeros where data did not reach the disk.
    fn only_zeros_follow(&mut self) -> Result<bool, InputError> {
        let skipped = loop {
            match self.source.fill_buf() {
                Ok([]) => break Ok(true),
                Ok(bytes) if bytes.iter().any(|byte| *byte != 0) => break Ok(false),
                Ok(bytes) => {
                    let length = bytes.len();
                    self.source.consume(length);
                }
                Err(error) => break Err(error),
            }
        };
        skipped.map_err(|error| unreadable(&self.name, &error))
    }
}

pub(crate) fn unreadable(name: &str, error: &io::Error) -> InputError {
    InputError::new(name, format!("cannot be read: {error}"), "check the path and the disk")
}

pub(crate) fn newer_format(name: &str) -> InputError {
    let problem =
        "this spool has a format that is newer than this meshbed, or a damaged first line";
    InputError::new(name, problem, "upgrade meshbed, or make the first line `meshbed spool 1`")
}

pub(crate) fn not_a_spool(name: &str) -> InputError {
    InputError::new(
        name,
        "this is not a meshbed spool",
        "name a file from an agent's --spool folder",
    )
}

/// Whether `rest` ends with a valid entry. That happens when a corrupt length made the reader take
/// the remainder of the file for one message.
fn ends_with_entry(rest: &[u8]) -> bool {
    let heads = rest.array_windows::<ENTRY_HEADER_BYTES>().enumerate();
    let mut fitting = heads.filter_map(|(offset, head)| {
        let (&[length, sum], message) = (head.as_chunks().0, &rest[offset + ENTRY_HEADER_BYTES..])
        else {
            return None;
        };
        (u32::from_le_bytes(length) as usize == message.len()).then_some((length, sum, message))
    });
    // Each checksum is a pass over `rest`, so only a few candidates are tried. More than one length
    // rarely fits by chance.
    fitting
        .by_ref()
        .take(8)
        .any(|(length, sum, message)| checksum(length, message) == u32::from_le_bytes(sum))
}

/// Whether `path` has one of `extensions`.
pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    extensions.iter().any(|extension| path.extension().is_some_and(|own| own == *extension))
}
