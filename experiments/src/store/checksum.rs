//! Checksums of models, instances and settings. They are stored, so they must never change.

use std::fmt::{self, Display};
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use jssp_actor::messages::encode_instance;
use jssp_common::formats::Shop;
use prost::Message;
use ring::digest::{SHA256, digest};
use serde::{Deserialize, Serialize};

use crate::error::Error;

const DIGITS: usize = 16;

/// The first 16 hexadecimal digits of a SHA-256 hash.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Checksum(String);

impl Checksum {
    pub fn of(bytes: &[u8]) -> Self {
        let hash = digest(&SHA256, bytes);
        Self(hash.as_ref()[..DIGITS / 2].iter().map(|byte| format!("{byte:02x}")).collect())
    }

    /// A file that does not exist has none.
    pub fn of_file(path: &Path) -> Result<Option<Self>, Error> {
        match fs::read(path) {
            Ok(bytes) => Ok(Some(Self::of(&bytes))),
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
            Err(cause) => Err(Error::io(path, cause)),
        }
    }

    /// Covers all that decides a shop's schedules and their values, including its objective.
    pub fn of_shop(shop: &Shop) -> Self {
        // On the wire, a constraint that an instance does not use takes no bytes. So a release
        // that adds a constraint leaves these checksums as they are.
        let mut bytes = encode_instance(shop.instance()).encode_to_vec();
        // A solver ignores the order of jobs that have names, which can change its schedule.
        bytes.push(shop.has_names().into());
        Self::of(&bytes)
    }
}

impl TryFrom<String> for Checksum {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text.len() != DIGITS || !text.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            return Err(format!("`{text}` is not a checksum"));
        }
        Ok(Self(text))
    }
}

impl Display for Checksum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use jssp_common::{Objective, taillard};

    use super::*;

    #[test]
    fn an_instances_checksum_is_fixed_and_depends_on_its_objective() {
        let instance = taillard("ta01").unwrap();
        let for_flow_time = instance.clone().with_objective(Objective::FlowTime).unwrap();
        let checksum = Checksum::of_shop(&Shop::numbered(instance));
        assert_eq!(checksum.to_string(), "e609f4200485f42f");
        assert_ne!(checksum, Checksum::of_shop(&Shop::numbered(for_flow_time)));
    }
}
