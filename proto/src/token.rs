//! The shared secret that admits an actor.

use std::fmt;

use subtle::ConstantTimeEq;
use tonic::metadata::{AsciiMetadataValue, MetadataMap};

const HEADER: &str = "authorization";
/// The most characters that a secret may have.
const LONGEST: usize = 1024;

/// A bearer token. It cannot be printed or serialised, so it reaches no log and no file.
#[derive(Clone)]
pub struct Token(AsciiMetadataValue);

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("a token must be 1 to {LONGEST} visible ASCII characters, with no spaces")]
pub struct InvalidToken;

impl Token {
    /// White space around `secret`, such as a file's last newline, is ignored.
    pub fn new(secret: &str) -> Result<Self, InvalidToken> {
        let secret = secret.trim();
        if secret.is_empty()
            || secret.len() > LONGEST
            || !secret.bytes().all(|b| b.is_ascii_graphic())
        {
            return Err(InvalidToken);
        }
        let mut value: AsciiMetadataValue =
            format!("Bearer {secret}").parse().map_err(|_| InvalidToken)?;
        value.set_sensitive(true);
        Ok(Self(value))
    }

    /// 128 random bits from the operating system.
    pub fn random() -> std::io::Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(std::io::Error::other)?;
        Self::new(&format!("{:032x}", u128::from_le_bytes(bytes))).map_err(std::io::Error::other)
    }

    /// Puts the token into a request's metadata.
    pub fn present(&self, metadata: &mut MetadataMap) {
        metadata.insert(HEADER, self.0.clone());
    }

    /// Whether a request presents this token. The time taken does not depend on what it got right.
    pub fn admits(&self, metadata: &MetadataMap) -> bool {
        metadata.get(HEADER).is_some_and(|shown| shown.as_bytes().ct_eq(self.0.as_bytes()).into())
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(..)")
    }
}
