//! However a spool is cut or damaged, it gives exactly the records before the fault, and tells of it.
//!
//! No mutation hits on a checksum, so the file is built here from entries, and then harmed.

#![no_main]

// The reader itself, without the rest of its crate, whose gRPC and TLS take minutes to build.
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
    harm: Harm,
    entries: Vec<Content>,
}

#[derive(Debug, Arbitrary)]
enum Content {
    Frames(Vec<Vec<u8>>),
    /// Any bytes, under a right checksum.
    Raw(Vec<u8>),
}

#[derive(Debug, Arbitrary)]
enum Harm {
    None,
    Cut(u16),
    Flip(u16, NonZeroU8),
    /// What a power cut can leave.
    Zeros(NonZeroU8),
    /// Bytes that must only do no harm.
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
    let sound_bytes = case.harm.apply(&mut bytes);
    let Ok(mut reader) = SpoolReader::new("file", &bytes[..]) else {
        return assert!(sound_bytes < HEADER.len());
    };

    let mut whole_bytes = HEADER.len();
    for (end, entry) in entries {
        let (true, Ok(entry)) = (end <= sound_bytes, entry) else { break };
        whole_bytes = end;
        // As bytes, since NaN is not equal to itself.
        if let Some(written) = entry.records {
            assert_eq!(
                reader.next_records().unwrap().unwrap().encode_to_vec(),
                written.encode_to_vec()
            );
        }
    }
    if matches!(case.harm, Harm::Tail(_)) {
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

impl Harm {
    /// How many bytes at the start are as they were written.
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
