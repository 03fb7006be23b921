//! Reads and checks a fleet file.
//!
//! - `merge`: merging each member's tables with the defaults.
//! - `sensors`: checking the sensor tables.
//! - `values`: names and addresses.
//!
//! The files for the agent and the bridge are checked with the types that those programs read.

mod merge;
mod sensors;
mod values;

use std::collections::HashSet;

use meshbed_agent::Configuration;
use meshbed_input::document::{Entry, Item, Table, Value};
use meshbed_input::{InputError, MAX_TOML_BYTES, suggest};
use serde::de::DeserializeOwned;

use self::merge::with_defaults;
use self::sensors::check_sensors;
use self::values::{Address, Interface, Name, SshTarget};
use crate::{Agent, Board, Device, Fleet};

/// The tables of an agent's configuration. They are allowed at the top level and in a device.
const AGENT_TABLES: [&str; 4] = ["wifi", "ina219", "gps", "daemon"];
const TOP_KEYS: [&str; 5] = ["controller", "interface", "espnow", "device", "board"];
const DEVICE_KEYS: [&str; 3] = ["name", "ssh", "interface"];
const BOARD_KEYS: [&str; 4] = ["name", "port", "device", "ina219"];
/// Devices and boards together.
const MAX_MEMBERS: usize = 4096;
/// The remedy for a value whose own error message already says what is allowed.
const DOCS_REMEDY: &str = "docs/fleet-files.md has the keys and their values";

pub(crate) fn parse(file: &str, text: &str) -> Result<Fleet, InputError> {
    let mut root = Table::parse(file, text)?;
    // A missing top-level key is reported at the first line, where it belongs.
    root.origin = root.origin.with_span(0..0);
    root.reject_unknown_keys(&[&TOP_KEYS[..], &AGENT_TABLES].concat())?;
    let Address(controller) = require(&root, "controller", "\"192.168.1.10:7077\"")?;
    let device_tables = members(&root, "device")?;
    let board_tables = members(&root, "board")?;
    let names = read_names(file, [&device_tables[..], &board_tables].concat())?;
    let defaults = with_defaults(&root, &root, &AGENT_TABLES).to_toml().to_string();
    if defaults.len() * names.len() > MAX_TOML_BYTES {
        let message =
            format!("the members' copies of the defaults have over {} MiB", MAX_TOML_BYTES >> 20);
        return Err(InputError::new(file, message, "split the file"));
    }

    let mut devices = Vec::new();
    for table in &device_tables {
        devices.push(read_device(table, &root, &devices)?);
    }
    let mut boards = Vec::new();
    for table in &board_tables {
        boards.push(read_board(table, &devices, &boards)?);
    }
    let boards_on = |device: Option<&str>| -> Vec<&Table> {
        let all = boards.iter().zip(&board_tables);
        all.filter(|(board, _)| board.device.as_deref() == device)
            .map(|(_, table)| *table)
            .collect()
    };
    for (device, table) in devices.iter_mut().zip(&device_tables) {
        device.bridge = read_bridge(&root, &boards_on(Some(&device.name)))?.map(|(_, text)| text);
        if device.agent.is_none() && device.bridge.is_none() {
            let remedy = "give it a mesh interface, or a [[board]] that names it as its `device`";
            return Err(table.error_at("interface", "this device has nothing to do", remedy));
        }
    }
    let bridge = read_bridge(&root, &boards_on(None))?.map(|(settings, _)| settings);
    reject_unused_tables(&root, &devices, &boards)?;

    let is_node = |name: &String| {
        !devices.iter().any(|device| device.name == *name && device.agent.is_none())
    };
    let names = names.into_iter().filter(is_node).collect();
    Ok(Fleet { controller, devices, boards, bridge, names })
}

/// The tables `[[key]]`.
fn members<'a>(root: &'a Table, key: &str) -> Result<Vec<&'a Table>, InputError> {
    let Some(item) = root.item(key) else { return Ok(Vec::new()) };
    item.as_list().and_then(|items| items.iter().map(Item::as_table).collect()).ok_or_else(|| {
        let remedy = format!("start each entry with the line [[{key}]], in double brackets");
        item.origin.error(format!("`{key}` must be a list of tables"), remedy)
    })
}

fn optional<T: DeserializeOwned>(table: &Table, key: &str) -> Result<Option<T>, InputError> {
    table.item(key).map(|item| item.deserialize(DOCS_REMEDY)).transpose()
}

/// If `key` is missing, the remedy suggests the TOML value `example`.
fn require<T: DeserializeOwned>(table: &Table, key: &str, example: &str) -> Result<T, InputError> {
    table.require(key, example)?.item().deserialize(DOCS_REMEDY)
}

fn read_name(member: &Table) -> Result<String, InputError> {
    require(member, "name", "\"node-1\"").map(|Name(name)| name)
}

/// The names of all devices and boards, in file order.
fn read_names(file: &str, mut members: Vec<&Table>) -> Result<Vec<String>, InputError> {
    let reject = |message, remedy| Err(InputError::new(file, message, remedy));
    match members.len() {
        0 => return reject("the fleet is empty".into(), "add a [[device]] or a [[board]]"),
        1..=MAX_MEMBERS => members.sort_by_key(|member| member.origin.offset()),
        _ => return reject(format!("the fleet has over {MAX_MEMBERS} members"), "split the file"),
    }
    let mut taken = HashSet::new();
    let read = |member: &Table| {
        // Report a misspelt `name` as an unknown key, which gets a suggestion, and not as missing.
        if !member.has("name") {
            member.reject_unknown_keys(&[&DEVICE_KEYS[..], &BOARD_KEYS, &AGENT_TABLES].concat())?;
        }
        let name = read_name(member)?;
        if !taken.insert(name.clone()) {
            let remedy = "give each device and board a unique name";
            return Err(member.error_at("name", format!("`{name}` is taken"), remedy));
        }
        Ok(name)
    };
    members.into_iter().map(read).collect()
}

fn read_device(table: &Table, root: &Table, earlier: &[Device]) -> Result<Device, InputError> {
    table.reject_unknown_keys(&[&DEVICE_KEYS[..], &AGENT_TABLES].concat())?;
    let name = read_name(table)?;
    let ssh = optional(table, "ssh")?.map_or(name.clone(), |SshTarget(target)| target);
    let Interface(interface) = match optional(table, "interface")?.or(optional(root, "interface")?)
    {
        Some(interface) => interface,
        None => require(table, "interface", "\"wlan0\"")?,
    };
    let merged = with_defaults(table, root, &AGENT_TABLES);
    check_sensors(&merged)?;
    let has_radio = merged.has("wifi");
    let (_, configuration) = check_and_render::<Configuration>(merged)?;
    let agent = interface.map(|interface| Agent { interface, configuration, has_radio });
    if let Some(other) = earlier.iter().find(|other| other.ssh == ssh) {
        let message = format!("`{}` has this ssh target already", other.name);
        return Err(table.error_at("ssh", message, "a device runs one agent, so list it once"));
    }
    Ok(Device { name, ssh, agent, bridge: None })
}

fn read_board(table: &Table, devices: &[Device], earlier: &[Board]) -> Result<Board, InputError> {
    table.reject_unknown_keys(&BOARD_KEYS)?;
    let name = read_name(table)?;
    let port: String = require(table, "port", "\"/dev/ttyACM0\"")?;
    if !port.starts_with('/') {
        let remedy = "write the full path, such as \"/dev/ttyACM0\"";
        return Err(table.error_at("port", "this is not the path of a serial port", remedy));
    }
    let device = optional(table, "device")?.map(|Name(device)| device);
    let known = || devices.iter().map(|device| device.name.as_str());
    if let Some(device) = device.as_deref().filter(|device| !known().any(|name| name == *device)) {
        let message = format!("there is no device `{device}`");
        return Err(table.error_at("device", message, suggest(device, known())));
    }
    if let Some(other) = earlier.iter().find(|other| other.port == port && other.device == device) {
        let message = format!("`{}` is on this port already", other.name);
        return Err(table.error_at(
            "port",
            message,
            "`ls /dev/serial/by-id` lists each board's port",
        ));
    }
    Ok(Board { name, port, device })
}

/// The settings of the bridge for `boards`, and the text of its file. `None` if there are no boards.
fn read_bridge(
    root: &Table,
    boards: &[&Table],
) -> Result<Option<(meshbed_bridge::Settings, String)>, InputError> {
    let Some(first) = boards.first() else { return Ok(None) };
    let mut settings = match root.item("espnow") {
        Some(espnow) => espnow.as_table().cloned().ok_or_else(|| {
            espnow.origin.error("`espnow` must be a table", "start it with the line [espnow]")
        })?,
        None => Table::new(first.origin.clone(), Vec::new()),
    };
    if let Some(key) = ["board", "ina219"].into_iter().find(|key| settings.has(key)) {
        let message = format!("`{key}` does not belong in [espnow]");
        return Err(settings.error_at(key, message, "move it to the top of the file"));
    }
    let mut items = Vec::new();
    for board in boards {
        let mut merged = with_defaults(board, root, &["name", "port", "ina219"]);
        check_sensors(&merged)?;
        // A fleet file may write a name as a number, but the bridge reads only text.
        if let Some(name) = merged.entries.iter_mut().find(|entry| entry.key == "name") {
            name.item.value = Value::Text(read_name(board)?);
        }
        items.push(merged.into());
    }
    let list = Item { value: Value::List(items), origin: first.origin.clone() };
    settings.entries.push(Entry::new("board", list));
    check_and_render(settings).map(Some)
}

/// Reads `table` as the type that the agent or the bridge will read, and renders it as their file.
fn check_and_render<T: DeserializeOwned>(table: Table) -> Result<(T, String), InputError> {
    let text = table.to_toml().to_string();
    Ok((Item::from(table).deserialize(DOCS_REMEDY)?, text))
}

/// A top-level table that no member uses is a mistake, and its values would go unchecked.
fn reject_unused_tables(
    root: &Table,
    devices: &[Device],
    boards: &[Board],
) -> Result<(), InputError> {
    let unused = match (devices.iter().any(|device| device.agent.is_some()), boards.is_empty()) {
        (false, _) => ["wifi", "gps", "daemon"].as_slice(),
        (true, true) => &["espnow"],
        (true, false) => &[],
    };
    unused.iter().find(|key| root.has(key)).map_or(Ok(()), |key| {
        let remedy = "remove it: boards use [espnow] and [ina219], and devices use every table except [espnow]";
        Err(root.error_at(key, format!("nothing in this fleet uses `{key}`"), remedy))
    })
}
