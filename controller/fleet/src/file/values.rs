//! Names and addresses in a fleet file. They end up on command lines, so each type allows only
//! characters that are safe there.

use std::net::IpAddr;

use serde::Deserialize;

const MAX_NAME_BYTES: usize = 63;
/// The longest DNS name.
const MAX_HOST_BYTES: usize = 253;
/// The kernel's IFNAMSIZ, minus the terminating zero.
const MAX_INTERFACE_BYTES: usize = 15;

/// The name of a device or a board.
#[derive(Deserialize)]
#[serde(try_from = "toml::Value")]
pub(super) struct Name(pub String);

/// A mesh interface, or `None` for `interface = false`.
#[derive(Deserialize)]
#[serde(try_from = "toml::Value")]
pub(super) struct Interface(pub Option<String>);

/// A destination in a form that ssh accepts.
#[derive(Deserialize)]
#[serde(try_from = "String")]
pub(super) struct SshTarget(pub String);

/// The controller's HOST:PORT.
#[derive(Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Address(pub String);

fn is_safe_name(text: &str, max_bytes: usize) -> bool {
    let is_allowed =
        |character: char| character.is_ascii_alphanumeric() || "._-".contains(character);
    text.len() <= max_bytes
        && text.starts_with(|character: char| character.is_ascii_alphanumeric())
        && text.chars().all(is_allowed)
}

impl TryFrom<toml::Value> for Name {
    type Error = &'static str;

    /// Integers are accepted, because an experiment's nodes are often named by numbers.
    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        match value {
            toml::Value::Integer(number @ 0..) => Ok(Self(number.to_string())),
            toml::Value::String(name) if is_safe_name(&name, MAX_NAME_BYTES) => Ok(Self(name)),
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
            toml::Value::String(name) if is_safe_name(&name, MAX_INTERFACE_BYTES) => {
                Ok(Self(Some(name)))
            }
            _ => Err("this is not the name of an interface, such as \"wlan0\""),
        }
    }
}

impl TryFrom<String> for SshTarget {
    type Error = &'static str;

    fn try_from(target: String) -> Result<Self, Self::Error> {
        let is_allowed =
            |character: char| character.is_alphanumeric() || "._-@:/[]%+".contains(character);
        // ssh would read all of HOST:PORT as a host name.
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
                "this is a wildcard address to listen on: use the address at which devices reach the controller",
            );
        }
        let is_name = is_safe_name(host, MAX_HOST_BYTES) && host.contains(char::is_alphabetic);
        let is_port = !port.starts_with('+') && matches!(port.parse::<u16>(), Ok(1..));
        (is_port && (numeric.is_ok() || is_name)).then_some(Self(address)).ok_or(form)
    }
}
