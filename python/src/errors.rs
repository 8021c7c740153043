//! Rust's errors as the package's exceptions, with Python's arguments in place of flags.

use std::fmt::Display;
use std::str::FromStr;

use jssp_common::formats::{ReadError, Setting};
use pyo3::prelude::*;

pyo3::import_exception!(jssp.errors, JsspError);
pyo3::import_exception!(jssp.errors, InputError);

pub fn invalid(cause: impl Display) -> PyErr {
    InputError::new_err(cause.to_string())
}

/// The value that the `argument` names.
pub fn parsed<T: FromStr<Err: Display>>(argument: &str, text: &str) -> PyResult<T> {
    text.parse().map_err(|cause| invalid(format!("{argument}: {cause}")))
}

pub fn all_parsed<T: FromStr<Err: Display>>(argument: &str, all: &[String]) -> PyResult<Vec<T>> {
    all.iter().map(|text| parsed(argument, text)).collect()
}

fn literal(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn column(Setting { name, value, .. }: &Setting) -> Option<String> {
    let (role, title) = value.split_once('=').filter(|_| *name == "column")?;
    Some(format!("{}: {}", literal(role), literal(title)))
}

/// A reader's setting as an argument of `jssp.read`.
pub fn argument(setting: &Setting) -> String {
    match column(setting) {
        Some(entry) => format!("columns={{{entry}}}"),
        None => format!("{}={}", setting.name.replace('-', "_"), literal(&setting.value)),
    }
}

pub fn of_reading(error: &ReadError) -> PyErr {
    let columns: Vec<_> = error.settings().iter().filter_map(column).collect();
    let columns = (!columns.is_empty()).then(|| format!("columns={{{}}}", columns.join(", ")));
    let others = error.settings().iter().filter(|setting| column(setting).is_none()).map(argument);
    match &*columns.into_iter().chain(others).collect::<Vec<_>>().join(", ") {
        "" => invalid(error),
        arguments => invalid(format!("{error}\ntry again with: {arguments}")),
    }
}

pub fn of_task(error: jssp_api::Error) -> PyErr {
    match error {
        jssp_api::Error::Read(cause) => of_reading(&cause),
        _ if error.is_bad_input() => invalid(error),
        _ => JsspError::new_err(error.to_string()),
    }
}

pub fn of_training(error: jssp_learner::Error) -> PyErr {
    let flags = [("--resume", "resume=True"), ("--out", "`out`"), ("--init", "`init`")];
    let text = flags.iter().fold(error.to_string(), |text, (flag, own)| text.replace(flag, own));
    match error {
        jssp_learner::Error::Invalid(_) => invalid(text),
        _ => JsspError::new_err(text),
    }
}
