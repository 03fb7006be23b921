//! Reading TOML with the place of each key and value.

#![allow(clippy::unwrap_used)]

use meshbed_input::InputErrorKind;
use meshbed_input::document::{Item, Origin, Table};
use serde::Deserialize;

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Node {
    radio: Option<Radio>,
    #[serde(default)]
    ports: Vec<Port>,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Radio {
    mode: Mode,
    power: Option<f64>,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Mode {
    Ibss,
    Mesh,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(try_from = "u16")]
struct Port(u16);

impl TryFrom<u16> for Port {
    type Error = &'static str;

    fn try_from(port: u16) -> Result<Self, Self::Error> {
        if port == 0 { Err("port 0 is reserved") } else { Ok(Self(port)) }
    }
}

fn deserialize(text: &str) -> Result<Node, meshbed_input::InputError> {
    Item::from(Table::parse("f", text)?).deserialize("see the manual")
}

#[test]
fn a_serde_type_is_read() {
    let node = deserialize("ports = [1, 0x10]\n[radio]\nmode = 'mesh'\npower = 7").unwrap();
    assert_eq!(node.radio, Some(Radio { mode: Mode::Mesh, power: Some(7.0) }));
    assert_eq!(node.ports, [Port(1), Port(16)]);
}

#[test]
fn a_variant_can_be_written_as_a_table() {
    let node = deserialize("radio.mode = { mesh = {} }").unwrap();
    assert_eq!(node.radio, Some(Radio { mode: Mode::Mesh, power: None }));
}

#[test]
fn each_error_has_its_kind_its_innermost_place_and_a_remedy() {
    use InputErrorKind::{MissingKey, Other, Syntax, UnknownKey};
    for (text, kind, start, remedy) in [
        ("[radio]\nmdoe = 1", UnknownKey, "f:2:1: unknown key `mdoe`", "did you mean `mode`?"),
        ("radio.mode = 'ibs'", Other, "f:1:14: unknown variant `ibs`", "did you mean `ibss`?"),
        ("\n[radio]", MissingKey, "f:2:1: missing field `mode`", "see the manual"),
        ("ports = [1, 0]", Other, "f:1:13: port 0 is reserved", "see the manual"),
        ("ports = [1, 'a']", Other, "f:1:13: invalid type: string", "see the manual"),
        ("ports = [12:00:00]", Other, "f:1:10: invalid type: date or time", "see the manual"),
        ("ports = [9223372036854775808]", Other, "f:1:10: this number is too large", "2^63"),
        ("radio.mode = 'm\u{fffd}sh'", Other, "f:1:14: this text is not in UTF-8", "as UTF-8"),
        ("radio.mode = mesh", Syntax, "f:1:14: ", "straight quotes"),
        ("ports =\u{a0}[]", Syntax, "f:1:9: ", "no-break"),
    ] {
        let error = deserialize(text).unwrap_err();
        assert_eq!(error.kind, kind, "{error}");
        assert!(error.to_string().starts_with(start), "{error}");
        assert!(error.remedy.contains(remedy), "{error}");
    }
}

#[test]
fn defaults_are_inserted_after_the_written_keys() {
    let mut root = Table::parse("f", "z = 1\na = 2").unwrap();
    assert_eq!(root.get_or_insert("z", 9).integer(0..=9), Ok(1));
    let range = root.table_mut("radio").unwrap().get_or_insert("range", 250);
    assert_eq!(range.name(), "radio.range");
    assert_eq!(root.to_toml().to_string(), "z = 1\na = 2\n\n[radio]\nrange = 250\n");
}

#[test]
fn only_a_table_in_braces_is_inline() {
    let root = Table::parse("f", "a = { x = 1 }\nb.x = 1\n[c]").unwrap();
    let is_inline =
        ["a", "b", "c"].map(|key| root.item(key).unwrap().as_table().unwrap().is_inline);
    assert_eq!(is_inline, [true, false, false]);
}

#[test]
fn an_error_in_an_argument_names_the_whole_argument() {
    let origin = Origin::argument("--set", "ports=[1, 0]");
    let item = Item::parse_argument("[1, 0]", &origin).unwrap();
    let error = item.deserialize::<Vec<Port>>("use another").unwrap_err();
    assert_eq!(error.to_string(), "--set ports=[1, 0]: port 0 is reserved\n  help: use another");
    assert_eq!(error.argument.as_deref(), Some("ports=[1, 0]"));
}
