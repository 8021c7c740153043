//! Rust's errors as the package's exceptions, with Python's arguments in place of flags.

use std::fmt::Display;
use std::str::FromStr;

use jssp_common::formats::{ReadError, Setting as TableSetting};
use jssp_learner::Setting as RunSetting;
use pyo3::prelude::*;

pyo3::import_exception!(jssp.errors, JsspError);
pyo3::import_exception!(jssp.errors, InputError);

pub fn invalid(cause: impl Display) -> PyErr {
    InputError::new_err(cause.to_string())
}

/// Parses the text of an argument. A failure names the `argument`.
pub fn parsed<T: FromStr<Err: Display>>(argument: &str, text: &str) -> PyResult<T> {
    text.parse().map_err(|cause| invalid(format!("{argument}: {cause}")))
}

pub fn all_parsed<T: FromStr<Err: Display>>(argument: &str, all: &[String]) -> PyResult<Vec<T>> {
    all.iter().map(|text| parsed(argument, text)).collect()
}

/// Like [`parsed`], for an argument that may be `None`.
pub fn parsed_if_given<T: FromStr<Err: Display>>(
    argument: &str,
    text: Option<&str>,
) -> PyResult<Option<T>> {
    text.map(|text| parsed(argument, text)).transpose()
}

/// Text as a string literal of Python.
fn literal(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// The entry of the dictionary `columns`, if the setting gives a column its role.
fn columns_entry(setting: &TableSetting) -> Option<String> {
    if setting.name != "column" {
        return None;
    }
    let (role, title) = setting.value.split_once('=')?;
    Some(format!("{}: {}", literal(role), literal(title)))
}

/// A reader's setting as an argument of `jssp.read`.
pub fn read_argument(setting: &TableSetting) -> String {
    match columns_entry(setting) {
        Some(entry) => format!("columns={{{entry}}}"),
        None => format!("{}={}", setting.name.replace('-', "_"), literal(&setting.value)),
    }
}

/// A run's setting as an argument of `jssp.train`.
fn train_argument(setting: RunSetting) -> String {
    match setting {
        RunSetting::Resume => "resume=True".to_owned(),
        RunSetting::Directory(None) => "`out`".to_owned(),
        RunSetting::Directory(Some(path)) => format!("`out` {}", path.display()),
        RunSetting::Init => "`init`".to_owned(),
        // `jssp.train` has no argument for the device.
        RunSetting::Device(device) => format!("the device {}", device.name()),
    }
}

/// A run's setting as an argument of `jssp.sweep`.
fn sweep_argument(setting: RunSetting) -> String {
    match setting {
        RunSetting::Device(device) => format!("device={}", literal(device.name())),
        _ => train_argument(setting),
    }
}

/// If the reader recommends settings, the message ends with the arguments to try.
pub fn of_reading(error: &ReadError) -> PyErr {
    let mut column_entries = Vec::new();
    let mut arguments = Vec::new();
    for setting in error.settings() {
        match columns_entry(setting) {
            Some(entry) => column_entries.push(entry),
            None => arguments.push(read_argument(setting)),
        }
    }
    if !column_entries.is_empty() {
        arguments.insert(0, format!("columns={{{}}}", column_entries.join(", ")));
    }
    if arguments.is_empty() {
        return invalid(error);
    }
    invalid(format!("{error}\ntry again with: {}", arguments.join(", ")))
}

pub fn of_task(error: jssp_api::Error) -> PyErr {
    match error {
        jssp_api::Error::Read(cause) => of_reading(&cause),
        _ if error.is_bad_input() => invalid(error),
        _ => JsspError::new_err(error.to_string()),
    }
}

pub fn of_training(error: jssp_learner::Error) -> PyErr {
    let message = error.worded(train_argument);
    if error.is_bad_input() { invalid(message) } else { JsspError::new_err(message) }
}

pub fn sweep_message(error: &jssp_experiments::Error) -> String {
    error.worded(sweep_argument)
}

pub fn of_sweep(error: jssp_experiments::Error) -> PyErr {
    let message = sweep_message(&error);
    if error.is_bad_input() { invalid(message) } else { JsspError::new_err(message) }
}
