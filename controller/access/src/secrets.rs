//! The certificate and the tokens of a controller, in a file that only its owner can read.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use meshbed_input::InputError;
use meshbed_uplink::JoinLine;
use ring::rand::{SecureRandom, SystemRandom};
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;

const FILE_NAME: &str = "meshbed.secrets";
const TOKEN_BYTES: usize = 32;

/// What a token for the HTTP API allows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Full access.
    Operator,
    /// Read-only access.
    Onlooker,
}

/// A controller's certificate, private key and tokens.
///
/// They are kept out of the database, so that a database can be shared. The type does not implement
/// `Debug`, so that it cannot end up in a log.
#[derive(Serialize, Deserialize)]
pub struct Secrets {
    #[serde(with = "hex")]
    pub(crate) certificate: Vec<u8>,
    #[serde(with = "hex")]
    pub(crate) private_key: Vec<u8>,
    join_token: String,
    operator_token: String,
    onlooker_token: String,
}

impl Secrets {
    /// Loads the secrets in the folder of `database`, and generates them if there are none. All
    /// databases in a folder share them, so that a new database needs no new deployment.
    pub fn beside(database: &Path) -> Result<Self> {
        let path = Self::path_beside(database);
        if !path.exists() {
            Self::generate()?.save(&path).map_err(|error| {
                let remedy = "give --db a path in a folder that exists and is writable";
                InputError::new(
                    &path.display().to_string(),
                    format!("cannot be created: {error}"),
                    remedy,
                )
            })?;
        }
        let bytes = meshbed_input::read_named_file(&path)?;
        // The parser's error is discarded, because its message might quote a secret.
        let secrets = serde_json::from_slice(&bytes).ok().filter(Self::has_valid_tokens);
        Ok(secrets.ok_or_else(|| {
            InputError::new(
                &path.display().to_string(),
                "this file is damaged",
                "restore it; or remove it to get new secrets, and deploy the fleet again",
            )
        })?)
    }

    /// The file that [`Self::beside`] uses.
    pub fn path_beside(database: &Path) -> PathBuf {
        database.with_file_name(FILE_NAME)
    }

    /// The line that lets a device join. `address` is HOST:PORT, as devices reach the controller.
    pub fn join_line(&self, address: &str) -> String {
        JoinLine::new(address, &self.certificate, &self.join_token).reveal()
    }

    /// The HTTP API token that grants `role`.
    pub fn token(&self, role: Role) -> &str {
        match role {
            Role::Operator => &self.operator_token,
            Role::Onlooker => &self.onlooker_token,
        }
    }

    /// The role that an HTTP API token grants, or `None` if the token is not valid.
    pub fn role_of(&self, token: &str) -> Option<Role> {
        [Role::Operator, Role::Onlooker]
            .into_iter()
            .find(|role| tokens_match(token, self.token(*role)))
    }

    pub(crate) fn is_join_token(&self, token: &str) -> bool {
        tokens_match(token, &self.join_token)
    }

    fn has_valid_tokens(&self) -> bool {
        [&self.join_token, &self.operator_token, &self.onlooker_token]
            .iter()
            .all(|token| hex::decode(token).is_ok_and(|bytes| bytes.len() == TOKEN_BYTES))
    }

    fn generate() -> Result<Self> {
        let generated = rcgen::generate_simple_self_signed(["meshbed".to_owned()])?;
        let token = || {
            let mut bytes = [0; TOKEN_BYTES];
            let filled = SystemRandom::new().fill(&mut bytes).ok();
            filled
                .map(|()| hex::encode(bytes))
                .context("the system's random number generator failed")
        };
        Ok(Self {
            certificate: generated.cert.der().to_vec(),
            private_key: generated.signing_key.serialize_der(),
            join_token: token()?,
            operator_token: token()?,
            onlooker_token: token()?,
        })
    }

    /// Creates the file atomically. If another process created it first, that file is kept.
    fn save(&self, path: &Path) -> std::io::Result<()> {
        // Temporary files have the mode 0600.
        let mut file = tempfile::NamedTempFile::new_in(path.with_file_name("."))?;
        serde_json::to_writer_pretty(&mut file, self)?;
        writeln!(file)?;
        file.as_file().sync_all()?;
        match file.persist_noclobber(path) {
            Err(failure) if failure.error.kind() != ErrorKind::AlreadyExists => Err(failure.error),
            _ => Ok(()),
        }
    }
}

/// Compares in constant time, so that timing does not reveal how much of a token is right.
fn tokens_match(given: &str, expected: &str) -> bool {
    given.as_bytes().ct_eq(expected.as_bytes()).into()
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn secrets_are_generated_once_per_folder_and_only_their_owner_can_read_them() {
        let folder = tempfile::tempdir().unwrap();
        let first = Secrets::beside(&folder.path().join("monday.db")).unwrap();
        let second = Secrets::beside(&folder.path().join("tuesday.db")).unwrap();
        assert_eq!(first.join_line("a:1"), second.join_line("a:1"));
        let mode = folder.path().join(FILE_NAME).metadata().unwrap().permissions().mode();
        assert_eq!(mode & 0o777, 0o600);
        assert_eq!(second.role_of(first.token(Role::Onlooker)), Some(Role::Onlooker));
        assert_eq!(second.role_of(&first.join_token), None);
        assert_eq!(second.role_of(""), None);
    }

    #[test]
    fn a_file_with_an_empty_token_is_rejected_and_not_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        let (database, path) = (folder.path().join("x.db"), folder.path().join(FILE_NAME));
        let secrets = Secrets::beside(&database).unwrap();
        let emptied = std::fs::read_to_string(&path).unwrap().replace(&secrets.operator_token, "");
        std::fs::write(&path, &emptied).unwrap();
        let error = Secrets::beside(&database).err().unwrap().to_string();
        assert!(error.contains("meshbed.secrets: this file is damaged"), "{error}");
        assert_eq!(std::fs::read_to_string(&path).unwrap(), emptied);
    }
}
