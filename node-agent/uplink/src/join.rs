//! The join line: all that a device needs to connect to a controller over a network.

use std::fmt;
use std::str::FromStr;

const PREFIX: &str = "meshbed-join/";

/// A controller's address, the fingerprint of its certificate, and the token that it requires.
///
/// The token is a secret, so this type has no `Display`, and its `Debug` leaves the token out.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct JoinLine {
    /// HOST:PORT.
    pub address: String,
    /// The SHA-256 of the controller's certificate.
    pub fingerprint: [u8; 32],
    /// The agents' access token, in hexadecimal.
    pub token: String,
}

impl JoinLine {
    /// The join line for the controller whose certificate, in DER, is `certificate`.
    pub fn new(address: &str, certificate: &[u8], token: &str) -> Self {
        Self {
            address: address.to_owned(),
            fingerprint: fingerprint_of(certificate),
            token: token.to_owned(),
        }
    }

    /// The line as text, including the secret token.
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
    /// What is wrong with the line. The message never quotes the line, which is a secret.
    type Err = &'static str;

    /// White space is ignored, because mail programs wrap long lines.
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
        let decode = |digits: &str| {
            hex::FromHex::from_hex(digits).map_err(|_| "it is cut short or mistyped")
        };
        let (fingerprint, token): ([u8; 32], [u8; 32]) = (decode(fingerprint)?, decode(token)?);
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
    fn a_line_survives_wrapping_but_not_truncation_and_never_shows_its_token() {
        let line = JoinLine::new("[fd00::1]:7077", b"certificate", &"5a".repeat(32));
        let text = line.reveal();
        assert_eq!(format!("{}\r\n  {}\n", &text[..70], &text[70..]).parse(), Ok(line.clone()));
        for length in 0..text.len() {
            assert!(text[..length].parse::<JoinLine>().is_err(), "{length}");
        }
        assert!(!format!("{line:?}").contains("5a5a"));
    }
}
