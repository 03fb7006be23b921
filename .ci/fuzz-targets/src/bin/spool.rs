//! However a spool is truncated or damaged, its reader must return exactly the records before the
//! damage, and must report the damage.
//!
//! Random bytes never have a valid checksum, so this builds a valid file and then damages it.

#![no_main]

// Only the reader is included, because the gRPC and TLS of its crate take minutes to build.
#[allow(dead_code)]
#[path = "../../../../node-agent/uplink/src/spool/file.rs"]
mod file;

use std::num::NonZeroU8;

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use meshbed_proto::record::Body;
use meshbed_proto::{Record, Telemetry};
use prost::Message;

use self::file::{Ending, Entry, SpoolReader};

const HEADER: &[u8] = b"meshbed spool 1\n";

#[derive(Debug, Arbitrary)]
struct Case {
    damage: Damage,
    entries: Vec<Content>,
}

#[derive(Debug, Arbitrary)]
enum Content {
    Frames(Vec<Vec<u8>>),
    /// Arbitrary bytes with a valid checksum.
    Raw(Vec<u8>),
}

#[derive(Debug, Arbitrary)]
enum Damage {
    None,
    Cut(u16),
    Flip(u16, NonZeroU8),
    /// Zeros at the end, as a power cut can leave.
    Zeros(NonZeroU8),
    /// Arbitrary bytes at the end, which only must not cause a panic.
    Tail(Vec<u8>),
}

fuzz_target!(|case: Case| {
    let (mut bytes, mut entries) = (HEADER.to_vec(), Vec::new());
    for content in case.entries {
        let message = content.encode();
        let length = (message.len() as u32).to_le_bytes();
        let checksum = crc32fast::hash(&[&length[..], &message].concat());
        bytes.extend([&length[..], &checksum.to_le_bytes(), &message].concat());
        entries.push((bytes.len(), Entry::decode(&message[..])));
    }
    let intact_bytes = case.damage.apply(&mut bytes);
    let Ok(mut reader) = SpoolReader::new("file", &bytes[..]) else {
        return assert!(intact_bytes < HEADER.len());
    };

    let mut whole_bytes = HEADER.len();
    for (end, entry) in entries {
        let (true, Ok(entry)) = (end <= intact_bytes, entry) else { break };
        whole_bytes = end;
        // Compare the encodings, because NaN is not equal to itself.
        if let Some(written) = entry.records {
            assert_eq!(
                reader.next_records().unwrap().unwrap().encode_to_vec(),
                written.encode_to_vec()
            );
        }
    }
    if matches!(case.damage, Damage::Tail(_)) {
        while reader.next_records().unwrap().is_some() {}
        return;
    }
    assert!(reader.next_records().unwrap().is_none());
    assert_eq!(reader.whole_bytes(), whole_bytes as u64);
    assert_eq!(reader.ending().unwrap() == Ending::Clean, whole_bytes == bytes.len());
});

impl Content {
    fn encode(self) -> Vec<u8> {
        match self {
            Self::Raw(bytes) => bytes,
            Self::Frames(frames) => {
                let record = |frame| Record { at_us: 1, body: Some(Body::Frame(frame)) };
                let records = frames.into_iter().map(record).collect();
                let batch = Telemetry { run: 7, node: 0, first_sequence: 1, records };
                Entry { records: Some(batch), ..Entry::default() }.encode_to_vec()
            }
        }
    }
}

impl Damage {
    /// Damages `bytes`, and returns how many bytes at the start are intact.
    fn apply(&self, bytes: &mut Vec<u8>) -> usize {
        let written = bytes.len();
        match self {
            Self::None => {}
            Self::Cut(length) => bytes.truncate(usize::from(*length) % written),
            Self::Flip(offset, bits) => {
                let offset = usize::from(*offset) % written;
                bytes[offset] ^= bits.get();
                return offset;
            }
            Self::Zeros(count) => bytes.resize(written + usize::from(count.get()), 0),
            Self::Tail(tail) => bytes.extend(tail),
        }
        written.min(bytes.len())
    }
}
