//! Reading, generating and checking.

use std::path::PathBuf;
use std::sync::Arc;

use jssp_api::ShopFiles;
use jssp_common::Constraint;
use jssp_common::formats::{self, Column, Dialect, ReadOptions, Unit};
use pyo3::prelude::*;

use crate::calls::{guarded, watched};
use crate::errors::{all_parsed, argument, invalid, of_reading, of_task, parsed};
use crate::tables::Input;

/// The arguments of `jssp.read`.
#[derive(FromPyObject)]
pub struct Reading {
    source: Input,
    format: Option<String>,
    instance: Option<String>,
    columns: Vec<(String, String)>,
    orders: Option<Input>,
    machines: Option<Input>,
    changeovers: Option<Input>,
    calendars: Vec<Input>,
    downtime: Vec<Input>,
    start: Option<String>,
    unit: Option<String>,
    date_order: Option<String>,
}

impl Reading {
    fn files(self, objective: &str) -> PyResult<ShopFiles> {
        let one = |input: Option<Input>| input.map(Input::source).transpose();
        let all =
            |inputs: Vec<Input>| inputs.into_iter().map(Input::source).collect::<PyResult<_>>();
        let column = |(role, title): &(String, String)| {
            Column::new(role, title).map_err(|cause| invalid(format!("columns: {cause}")))
        };
        let unit = |text: String| {
            Unit::spelled(&text).ok_or_else(|| invalid("unit: choose from ms, s, min, h, d and wk"))
        };
        let mut options = ReadOptions::default();
        options.format = self.format.map(|name| parsed("format", &name)).transpose()?;
        options.instance = self.instance;
        options.columns = self.columns.iter().map(column).collect::<PyResult<_>>()?;
        options.orders = one(self.orders)?;
        options.machines = one(self.machines)?;
        options.changeovers = one(self.changeovers)?;
        options.calendars = all(self.calendars)?;
        options.downtime = all(self.downtime)?;
        options.start = self.start.map(|text| parsed("start", &text)).transpose()?;
        options.unit = self.unit.map(unit).transpose()?;
        options.date_order = self.date_order.map(|name| parsed("date_order", &name)).transpose()?;
        options.objective = parsed("objective", objective)?;
        options.dialect = Dialect::new(argument);
        Ok(ShopFiles { shop: self.source.source()?, options })
    }
}

/// A file's content, or nothing if the path names a built-in instance.
#[pyfunction]
pub fn load(py: Python, path: PathBuf) -> PyResult<Option<Vec<u8>>> {
    if ShopFiles::is_built_in(&path).map_err(of_task)? {
        return Ok(None);
    }
    py.detach(|| formats::read_bytes(&path)).map(Some).map_err(|cause| of_reading(&cause))
}

/// Rules of a real shop by name, of which `all` is every one.
pub fn constraints(names: &[String]) -> PyResult<Vec<Constraint>> {
    match names.iter().any(|name| name == "all") {
        true => Ok(Constraint::ALL.to_vec()),
        false => all_parsed("constraints", names),
    }
}

#[pyclass(frozen, module = "jssp._native")]
pub struct Shop(pub Arc<formats::Shop>);

impl Shop {
    pub fn copy(&self) -> formats::Shop {
        (*self.0).clone()
    }
}

#[pymethods]
impl Shop {
    #[staticmethod]
    fn read(reading: Reading, objective: &str, watcher: &Bound<PyAny>) -> PyResult<Self> {
        let files = reading.files(objective)?;
        let shop = watched(watcher, |call| files.read(&|note| call.note(note)).map_err(of_task))?;
        Ok(Self(shop.into()))
    }

    /// The name and the content of the file that `jssp generate` writes.
    #[staticmethod]
    fn generate(
        size: &str,
        family: &str,
        rules: Vec<String>,
        seed: u64,
        index: u64,
    ) -> PyResult<(String, String)> {
        let (size, family) = (parsed("size", size)?, parsed("family", family)?);
        let rules = constraints(&rules)?;
        guarded(|| jssp_api::generated_file(family, size, &rules, seed, index).map_err(of_task))
    }

    /// The numbers of its jobs, machines and operations.
    fn counts(&self) -> (usize, usize, usize) {
        let instance = self.0.instance();
        (instance.job_count(), instance.machine_count(), instance.operations().len())
    }

    fn to_json(&self) -> PyResult<String> {
        guarded(|| Ok(self.0.to_shop_file()))
    }

    /// The faults of a schedule, and a headline.
    fn check(&self, schedule: Input, watcher: &Bound<PyAny>) -> PyResult<(Vec<String>, String)> {
        let schedule = schedule.source()?;
        let verdict =
            watched(watcher, |_| jssp_api::check(&mut self.copy(), &schedule).map_err(of_task))?;
        Ok((verdict.faults, verdict.headline))
    }
}
