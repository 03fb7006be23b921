//! A file's encoding, line endings and compression do not change the result.

use std::io::Write;

use flate2::write::GzEncoder;

use crate::reading::*;
use crate::{bonnmotion, fcd, gpx, graph, nmea, ns2, one, positions, table};

pub const FIXTURES: [&str; 9] = [
    ns2::WALK,
    nmea::WALK,
    one::WALK,
    bonnmotion::FLAT,
    fcd::STREET,
    gpx::HIKE,
    table::WALK,
    graph::NETWORK,
    positions::ROWS,
];

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).expect("writing to memory cannot fail");
    encoder.finish().expect("writing to memory cannot fail")
}

#[test]
fn encodings_line_endings_and_blank_lines_change_nothing() {
    let options = with_step(1.0);
    for text in FIXTURES {
        let clean = try_read(text, &options).unwrap();
        let marked = format!("\u{feff}{text}");
        let variants: [Vec<u8>; 10] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            gzip(text),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \n\n").into(),
            format!("\n\n{text}").into(),
            text.trim_end().into(),
        ];
        for (index, bytes) in variants.iter().enumerate() {
            assert_eq!(try_read(bytes, &options).as_ref(), Ok(&clean), "variant {index} of {text}");
        }
    }
}

#[test]
fn a_code_page_is_harmless_in_a_comment_and_rejected_in_an_id() {
    for text in [ns2::WALK, bonnmotion::FLAT, table::WALK] {
        assert_eq!(read([b"# M\xe4rz\n", text.as_bytes()].concat()), read(text));
    }
    assert_rejected_at(b"node,x,y\nB\xfcro,1,2", (2, 1), "UTF-8");
}

#[test]
fn a_file_that_is_not_a_trace_is_rejected_with_the_reason() {
    assert!(read_error(" \n").message.contains("empty"));
    assert!(read_error(b"PK\x03\x04").remedy.contains("CSV"));
    assert_rejected_at("\nDear reader,\n", (2, 1), "known format");
}
