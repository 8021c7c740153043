//! Parsers of single values, such as durations, names and addresses.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use jssp_common::{Constraint, UnknownName};

use crate::errors::bad_input;

/// Parses one of `choices` by name, and lists them in the help and the completions.
pub fn one_of<T>(choices: &'static [T]) -> impl TypedValueParser<Value = T>
where
    T: Copy + Into<&'static str> + FromStr<Err = UnknownName> + Send + Sync,
{
    let names = choices.iter().map(|&choice| choice.into());
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

/// What one name after `--with` stands for.
pub type Constraints = Vec<Constraint>;

/// Parses a constraint's name, or `all`.
pub fn constraints() -> impl TypedValueParser<Value = Constraints> {
    let names = Constraint::ALL.iter().map(|constraint| constraint.name());
    PossibleValuesParser::new(names.chain(["all"])).try_map(|name| match name.as_str() {
        "all" => Ok(Constraint::ALL.to_vec()),
        name => name.parse().map(|constraint| vec![constraint]),
    })
}

/// Parses one of the `NonZero` types.
pub fn parse_count<T: FromStr>(text: &str) -> Result<T, &'static str> {
    text.parse().map_err(|_| "it must be a whole number from 1")
}

/// A length of time above zero, such as `500ms` or `2m`. A bare number is seconds.
pub fn parse_duration(text: &str) -> Result<Duration, String> {
    let with_unit = match text.parse::<f64>() {
        Ok(seconds) => format!("{seconds}s"),
        Err(_) => text.to_owned(),
    };
    match humantime::parse_duration(&with_unit) {
        Ok(time) if time.is_zero() => Err("it must be longer than zero".to_owned()),
        Ok(time) => Ok(time),
        Err(cause) => Err(format!("{cause}; write a time such as 500ms, 10s or 2m")),
    }
}

pub fn resolve_address(flag: &str, address: &str) -> Result<Vec<SocketAddr>> {
    match address.to_socket_addrs() {
        Ok(addresses) => Ok(addresses.collect()),
        Err(cause) => Err(bad_input(format!("{flag} {address}: {cause}; write HOST:PORT"))),
    }
}

/// Reads a file that a flag names.
pub fn read_input(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|cause| bad_input(format!("{}: {cause}", path.display())))
}
