//! Reading a fleet file.
//!
//! - `document`: merging tables, and errors at their line.
//! - `words`: names and addresses.
//!
//! What the agent and the bridge will read is checked by their own types.

mod document;
mod words;

use std::collections::HashSet;

use meshbed_agent::Configuration;
use meshbed_input::{InputError, MAX_TOML_BYTES, check_toml, suggest};
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::DeValue;

use self::document::{Document, Section};
use self::words::{Address, Interface, Name, SshTarget};
use crate::{Agent, Board, Device, Fleet};

/// The tables of an agent's configuration.
const AGENT_TABLES: [&str; 4] = ["wifi", "ina219", "gps", "daemon"];
/// The other keys of the file's top, of a device and of a board.
const TOP_KEYS: [&str; 5] = ["controller", "interface", "espnow", "device", "board"];
const DEVICE_KEYS: [&str; 3] = ["name", "ssh", "interface"];
const BOARD_KEYS: [&str; 4] = ["name", "port", "device", "ina219"];
const MAX_MEMBERS: usize = 4096;

pub(crate) fn parse(file: &str, text: &str) -> Result<Fleet, InputError> {
    check_toml(file, text)?;
    let root = Document { file, text }.parse()?;
    root.allow(&[&TOP_KEYS[..], &AGENT_TABLES].concat())?;
    let Address(controller) = root.require("controller", "192.168.1.10:7077")?;
    let (device_sections, board_sections) = (root.list("device")?, root.list("board")?);
    let names = read_names(&root, device_sections.iter().chain(&board_sections).collect())?;
    let (_, defaults) = check::<toml::Table>(root.over(&root, &AGENT_TABLES))?;
    if defaults.len() * names.len() > MAX_TOML_BYTES {
        let message =
            format!("the members' copies of the defaults have over {} MiB", MAX_TOML_BYTES >> 20);
        return Err(InputError::new(file, message, "split the file"));
    }

    let (mut devices, mut boards) = (Vec::new(), Vec::new());
    for section in &device_sections {
        devices.push(read_device(section, &root, &devices)?);
    }
    for section in &board_sections {
        boards.push(read_board(section, &devices, &boards)?);
    }
    let boards_on = |device: Option<&str>| -> Vec<&Section> {
        let on_it = boards.iter().zip(&board_sections);
        on_it.filter(|(board, _)| board.device.as_deref() == device).map(|(_, at)| at).collect()
    };
    for (device, section) in devices.iter_mut().zip(&device_sections) {
        device.bridge = read_bridge(&root, &boards_on(Some(&device.name)))?.map(|(_, text)| text);
        if device.agent.is_none() && device.bridge.is_none() {
            let remedy = "give it a mesh interface, or a [[board]] that names it as its `device`";
            return Err(section.error("interface", "this device has nothing to do", remedy));
        }
    }
    let bridge = read_bridge(&root, &boards_on(None))?.map(|(settings, _)| settings);
    refuse_unused(&root, &devices, &boards)?;

    let is_node = |name: &String| !devices.iter().any(|it| it.name == *name && it.agent.is_none());
    let names = names.into_iter().filter(is_node).collect();
    Ok(Fleet { controller, devices, boards, bridge, names })
}

/// In the order of the file.
fn read_names(root: &Section, mut members: Vec<&Section>) -> Result<Vec<String>, InputError> {
    let refuse = |message, remedy| Err(InputError::new(root.document.file, message, remedy));
    match members.len() {
        0 => return refuse("the fleet is empty".into(), "add a [[device]] or a [[board]]"),
        1..=MAX_MEMBERS => members.sort_by_key(|member| member.span.start),
        _ => return refuse(format!("the fleet has over {MAX_MEMBERS} members"), "split the file"),
    }
    let mut taken = HashSet::new();
    let read = |member: &&Section| {
        // A misspelt `name` is better told as that than as missing.
        if !member.table.contains_key("name") {
            member.allow(&[&DEVICE_KEYS[..], &BOARD_KEYS, &AGENT_TABLES].concat())?;
        }
        let Name(name) = member.require("name", "node-1")?;
        if !taken.insert(name.clone()) {
            let remedy = "give each device and board a name of its own";
            return Err(member.error("name", &format!("`{name}` is taken"), remedy));
        }
        Ok(name)
    };
    members.iter().map(read).collect()
}

fn read_device(
    section: &Section,
    root: &Section,
    earlier: &[Device],
) -> Result<Device, InputError> {
    section.allow(&[&DEVICE_KEYS[..], &AGENT_TABLES].concat())?;
    let Name(name) = section.require("name", "node-1")?;
    let ssh = section.get("ssh")?.map_or(name.clone(), |SshTarget(target)| target);
    let Interface(interface) = match (section.get("interface")?, root.get("interface")?) {
        (Some(interface), _) | (None, Some(interface)) => interface,
        (None, None) => section.require("interface", "wlan0")?,
    };
    let tables = section.over(root, &AGENT_TABLES);
    let has_radio = tables.table.contains_key("wifi");
    let (_, configuration) = check::<Configuration>(tables)?;
    let agent = interface.map(|interface| Agent { interface, configuration, has_radio });
    if let Some(other) = earlier.iter().find(|other| other.ssh == ssh) {
        let message = format!("`{}` has this ssh target already", other.name);
        return Err(section.error("ssh", &message, "a device runs one agent, so list it once"));
    }
    Ok(Device { name, ssh, agent, bridge: None })
}

fn read_board(
    section: &Section,
    devices: &[Device],
    earlier: &[Board],
) -> Result<Board, InputError> {
    section.allow(&BOARD_KEYS)?;
    let Name(name) = section.require("name", "node-1")?;
    let port: String = section.require("port", "/dev/ttyACM0")?;
    if !port.starts_with('/') {
        let remedy = "write it in full, as in \"/dev/ttyACM0\"";
        return Err(section.error("port", "this is not the path of a serial port", remedy));
    }
    let device = section.get("device")?.map(|Name(device)| device);
    let known = || devices.iter().map(|device| device.name.as_str());
    if let Some(device) = device.as_deref().filter(|device| !known().any(|name| name == *device)) {
        let message = format!("there is no device `{device}`");
        return Err(section.error("device", &message, &suggest(device, known())));
    }
    if let Some(other) = earlier.iter().find(|other| other.port == port && other.device == device) {
        let message = format!("`{}` is on this port already", other.name);
        return Err(section.error("port", &message, "see `ls /dev/serial/by-id` for each board's"));
    }
    Ok(Board { name, port, device })
}

/// The settings of the bridge for `boards`, if there are any.
fn read_bridge<'a>(
    root: &Section<'a>,
    boards: &[&Section<'a>],
) -> Result<Option<(meshbed_bridge::Settings, String)>, InputError> {
    let Some(first) = boards.first() else { return Ok(None) };
    let mut settings = Section { table: Default::default(), ..(*first).clone() };
    if let Some(espnow) = root.table.get("espnow") {
        let table = espnow.get_ref().as_table().ok_or_else(|| {
            root.error("espnow", "`espnow` must be a table", "open it with [espnow]")
        })?;
        (settings.span, settings.table) = (espnow.span(), table.clone());
        if let Some(key) = ["board", "ina219"].into_iter().find(|key| table.contains_key(*key)) {
            let message = format!("`{key}` does not belong in [espnow]");
            return Err(settings.error(key, &message, "move it to the top of the file"));
        }
    }
    let entry = |board: &&Section<'a>| -> Result<_, InputError> {
        let mut entry = board.over(root, &["name", "port", "ina219"]);
        let Name(name) = board.require("name", "node-1")?;
        if let Some(value) = entry.table.get_mut("name") {
            *value.get_mut() = DeValue::String(name.into());
        }
        Ok(entry.into_value())
    };
    let list = DeValue::Array(boards.iter().map(entry).collect::<Result<_, _>>()?);
    let span = first.span.clone();
    settings.table.insert(Spanned::new(span.clone(), "board".into()), Spanned::new(span, list));
    check(settings).map(Some)
}

/// `section` as the program that it is for will read it, and as that program's file.
fn check<T: DeserializeOwned>(section: Section) -> Result<(T, String), InputError> {
    let (document, value) = (section.document, section.into_value());
    Ok((document.read(&value)?, document.read::<toml::Table>(&value)?.to_string()))
}

/// A table that nothing reads is a mistake, and its values would go unchecked.
fn refuse_unused(root: &Section, devices: &[Device], boards: &[Board]) -> Result<(), InputError> {
    let unused = match (devices.iter().any(|device| device.agent.is_some()), boards.is_empty()) {
        (false, _) => ["wifi", "gps", "daemon"].as_slice(),
        (true, true) => &["espnow"],
        (true, false) => &[],
    };
    unused.iter().find(|key| root.table.contains_key(**key)).map_or(Ok(()), |key| {
        let remedy = "remove it: boards take [espnow] and [ina219], and devices all but [espnow]";
        Err(root.error(key, &format!("nothing in this fleet uses `{key}`"), remedy))
    })
}
