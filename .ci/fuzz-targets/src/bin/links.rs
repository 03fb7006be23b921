//! Any file must result in a valid table of links, or in an error with a file name and a remedy.

#![no_main]

use libfuzzer_sys::fuzz_target;
use meshbed_trace::read_links;

const NODES: [&str; 4] = ["0", "1", "2", "base camp"];

fuzz_target!(|bytes: &[u8]| {
    let find = |name: &str| {
        let number = NODES.iter().position(|known| *known == name);
        number.map(|number| number as u32).ok_or("name a node".to_owned())
    };
    match read_links("file", bytes, find) {
        Ok(links) => {
            assert!(links.iter().map(|link| link.time_s).is_sorted());
            for link in links {
                assert!((0.0..=1e9).contains(&link.time_s));
                assert!((0.0..=1.0).contains(&link.delivery));
                assert_ne!(link.sender, link.receiver);
            }
        }
        Err(error) => {
            assert!(!error.remedy.is_empty());
            assert!(error.to_string().starts_with("file"));
        }
    }
});
