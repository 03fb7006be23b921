//! Plans that agents of earlier releases can read.

use meshbed_node::omit_inactive_settings;
use meshbed_proto::{Protocol, Setting};

fn olsr(prefer_mprs: &str) -> Protocol {
    let setting = |name: &str, value: &str| Setting { name: name.into(), value: value.into() };
    let settings = vec![setting("hello_interval", "2"), setting("prefer_mprs", prefer_mprs)];
    Protocol { name: "olsr".into(), settings }
}

#[test]
fn a_later_parameter_is_left_out_at_its_default_and_an_original_one_stays() {
    let mut protocol = olsr("false");
    omit_inactive_settings(&mut protocol);
    assert_eq!(protocol.setting("prefer_mprs"), None);
    assert_eq!(protocol.setting("hello_interval"), Some("2"));
}

#[test]
fn a_later_parameter_that_is_in_use_stays() {
    let mut protocol = olsr("true");
    omit_inactive_settings(&mut protocol);
    assert_eq!(protocol, olsr("true"));
}
