//! Single values of a fleet file. They end up on command lines, so each allows few characters.

use std::net::IpAddr;

use serde::Deserialize;

const MAX_NAME_BYTES: usize = 63;
/// The kernel's IFNAMSIZ, less the closing zero.
const MAX_INTERFACE_BYTES: usize = 15;

#[derive(Deserialize)]
#[serde(try_from = "toml::Value")]
pub(super) struct Name(pub String);

/// `None` for `false`.
#[derive(Deserialize)]
#[serde(try_from = "toml::Value")]
pub(super) struct Interface(pub Option<String>);

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub(super) struct SshTarget(pub String);

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Address(pub String);

fn is_word(text: &str, max_bytes: usize) -> bool {
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "._-".contains(letter);
    text.len() <= max_bytes
        && text.starts_with(|letter: char| letter.is_ascii_alphanumeric())
        && text.chars().all(is_allowed)
}

impl TryFrom<toml::Value> for Name {
    type Error = &'static str;

    /// An experiment's nodes are often numbers.
    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        match value {
            toml::Value::Integer(number @ 0..) => Ok(Self(number.to_string())),
            toml::Value::String(name) if is_word(&name, MAX_NAME_BYTES) => Ok(Self(name)),
            _ => Err(
                "a name has up to 63 of a-z, A-Z, 0-9, dot, dash and underscore, and starts with a letter or digit",
            ),
        }
    }
}

impl TryFrom<toml::Value> for Interface {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        match value {
            toml::Value::Boolean(false) => Ok(Self(None)),
            toml::Value::String(name) if is_word(&name, MAX_INTERFACE_BYTES) => {
                Ok(Self(Some(name)))
            }
            _ => Err("this is not the name of an interface, such as \"wlan0\""),
        }
    }
}

impl TryFrom<String> for SshTarget {
    type Error = &'static str;

    fn try_from(target: String) -> Result<Self, Self::Error> {
        let is_allowed = |letter: char| letter.is_alphanumeric() || "._-@:/[]%+".contains(letter);
        // ssh would take HOST:PORT for a host's name.
        let has_bare_port = target.matches(':').count() == 1 && !target.starts_with("ssh://");
        if target.is_empty()
            || target.starts_with('-')
            || has_bare_port
            || !target.chars().all(is_allowed)
        {
            return Err(
                "write HOST, USER@HOST or ssh://USER@HOST:PORT; options belong in ssh's own configuration",
            );
        }
        Ok(Self(target))
    }
}

impl TryFrom<String> for Address {
    type Error = &'static str;

    fn try_from(address: String) -> Result<Self, Self::Error> {
        let form =
            "write HOST:PORT, such as \"192.168.1.10:7077\", with an IPv6 address in brackets";
        let (host, port) = address.rsplit_once(':').ok_or(form)?;
        let numeric = address.parse().map(|socket: std::net::SocketAddr| socket.ip());
        if numeric.as_ref().is_ok_and(IpAddr::is_unspecified) {
            return Err(
                "this is an address to listen on: give the one that devices reach the controller at",
            );
        }
        let is_name = is_word(host, 253) && host.contains(|letter: char| letter.is_alphabetic());
        let is_port = !port.starts_with('+') && matches!(port.parse::<u16>(), Ok(1..));
        (is_port && (numeric.is_ok() || is_name)).then_some(Self(address)).ok_or(form)
    }
}
