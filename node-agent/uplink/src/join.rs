//! The one line that lets a device join a controller over a network.

use std::fmt;
use std::str::FromStr;

const PREFIX: &str = "meshbed-join/";

/// Where a controller is, which certificate it has, and the token that it asks for.
///
/// It is a secret, so it has no `Display`, and its `Debug` leaves the token out.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct JoinLine {
    /// HOST:PORT.
    pub address: String,
    /// The SHA-256 of the controller's certificate.
    pub fingerprint: [u8; 32],
    /// Hexadecimal digits.
    pub token: String,
}

impl JoinLine {
    /// The line for the controller that has `certificate`, in DER.
    pub fn new(address: &str, certificate: &[u8], token: &str) -> Self {
        Self {
            address: address.to_owned(),
            fingerprint: fingerprint_of(certificate),
            token: token.to_owned(),
        }
    }

    /// The line itself, with the token.
    pub fn reveal(&self) -> String {
        format!("{PREFIX}{}/{}/{}", self.address, hex::encode(self.fingerprint), self.token)
    }
}

pub(crate) fn fingerprint_of(certificate: &[u8]) -> [u8; 32] {
    let mut fingerprint = [0; 32];
    fingerprint.copy_from_slice(ring::digest::digest(&ring::digest::SHA256, certificate).as_ref());
    fingerprint
}

impl FromStr for JoinLine {
    /// What is wrong. It never quotes the line.
    type Err = &'static str;

    /// White space counts for nothing, as mail programs wrap long lines.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text: String = text.split_whitespace().collect();
        let rest = text.trim_matches(['"', '\'']).strip_prefix(PREFIX);
        let parts: Vec<&str> =
            rest.ok_or("it does not start with `meshbed-join/`")?.split('/').collect();
        let [address, fingerprint, token] = parts[..] else {
            return Err("it does not have three parts");
        };
        if address.rsplit_once(':').is_none_or(|(_, port)| port.parse::<u16>().is_err()) {
            return Err("its address has no port");
        }
        let whole = |digits: &str| {
            hex::FromHex::from_hex(digits).map_err(|_| "it is cut short or mistyped")
        };
        let (fingerprint, token): ([u8; 32], [u8; 32]) = (whole(fingerprint)?, whole(token)?);
        Ok(Self { address: address.to_owned(), fingerprint, token: hex::encode(token) })
    }
}

impl fmt::Debug for JoinLine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("JoinLine").field("address", &self.address).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_survives_wrapping_but_not_cutting_and_never_shows_its_token() {
        let line = JoinLine::new("[fd00::1]:7077", b"certificate", &"5a".repeat(32));
        let text = line.reveal();
        assert_eq!(format!("{}\r\n  {}\n", &text[..70], &text[70..]).parse(), Ok(line.clone()));
        for length in 0..text.len() {
            assert!(text[..length].parse::<JoinLine>().is_err(), "{length}");
        }
        assert!(!format!("{line:?}").contains("5a5a"));
    }
}
