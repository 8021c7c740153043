//! The token that a learner and its actors share. It is never a flag's value, which `ps` shows.

use std::path::PathBuf;

use anyhow::Result;
use jssp_proto::Token;

use super::values::read_input;
use crate::errors::bad_input;

pub const TOKEN_VARIABLE: &str = "JSSP_TOKEN";

#[derive(clap::Args)]
pub struct TokenFlag {
    /// A file that holds the shared token [default: the variable JSSP_TOKEN, if it is set]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
}

impl TokenFlag {
    pub fn read(&self) -> Result<Option<Token>> {
        let (source, secret) = match (&self.token_file, std::env::var_os(TOKEN_VARIABLE)) {
            (Some(path), _) => (path.display().to_string(), read_input(path)?),
            (None, Some(secret)) => (TOKEN_VARIABLE.to_owned(), secret.into_encoded_bytes()),
            (None, None) => return Ok(None),
        };
        let token = Token::new(&String::from_utf8_lossy(&secret));
        token.map(Some).map_err(|cause| bad_input(format!("{source}: {cause}")))
    }
}
