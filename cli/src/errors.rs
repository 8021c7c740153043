//! The command's exit codes, and the libraries' errors in its own terms.

use std::ffi::OsString;
use std::fmt::Display;

use anyhow::Error;
use jssp_actor::ActorError;
use jssp_common::formats::ReadError;

use crate::spelling::{actor_flag, command_with, run_flag};

pub const SUCCESS: u8 = 0;
/// Something went wrong that may not happen again, or the command was stopped.
pub const FAILURE: u8 = 1;
/// The flags, the configuration or the input are wrong, so trying again cannot help.
const BAD_INPUT: u8 = 2;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct BadInput(String);

/// An error that ends the command with the code [`BAD_INPUT`].
pub fn bad_input(cause: impl Display) -> Error {
    BadInput(cause.to_string()).into()
}

pub fn exit_code(error: &Error) -> u8 {
    let is_bad_input = error.is::<BadInput>()
        || error.is::<ReadError>()
        || error.is::<jssp_policy::ModelError>()
        || error.downcast_ref().is_some_and(jssp_api::Error::is_bad_input)
        || error.downcast_ref().is_some_and(jssp_learner::Error::is_bad_input)
        || error.downcast_ref().is_some_and(jssp_experiments::Error::is_bad_input)
        || error.downcast_ref().is_some_and(ActorError::is_bad_input);
    if is_bad_input { BAD_INPUT } else { FAILURE }
}

/// An error's message, with the flags that it is about. `arguments` are those of the command.
pub fn message(error: &Error, arguments: &[OsString]) -> String {
    if let Some(error) = error.downcast_ref::<ReadError>() {
        of_reading(error, arguments)
    } else if let Some(error) = error.downcast_ref::<jssp_api::Error>() {
        of_task(error, arguments)
    } else if let Some(error) = error.downcast_ref::<jssp_learner::Error>() {
        error.worded(run_flag)
    } else if let Some(error) = error.downcast_ref::<ActorError>() {
        error.worded(actor_flag)
    } else if let Some(error) = error.downcast_ref::<jssp_experiments::Error>() {
        of_sweep(error)
    } else {
        format!("{error:#}")
    }
}

/// If the reader recommends flags, the message ends with the command to try.
fn of_reading(error: &ReadError, arguments: &[OsString]) -> String {
    match error.settings() {
        [] => error.to_string(),
        settings => format!("{error}\ntry: {}", command_with(arguments, settings)),
    }
}

fn of_task(error: &jssp_api::Error, arguments: &[OsString]) -> String {
    match error {
        jssp_api::Error::Read(cause) => of_reading(cause, arguments),
        jssp_api::Error::Moment { now, cause } => format!("--now {now}: {cause}"),
        jssp_api::Error::Taken(_) => format!("{error}; remove it, or choose another --out"),
        _ => error.to_string(),
    }
}

pub fn of_sweep(error: &jssp_experiments::Error) -> String {
    match error {
        jssp_experiments::Error::NoSuchRun { index, .. } => format!("--index {index}: {error}"),
        _ => error.worded(run_flag),
    }
}
