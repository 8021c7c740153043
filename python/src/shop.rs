//! Reading, generating and checking.

use std::path::PathBuf;
use std::sync::Arc;

use jssp_api::ShopFiles;
use jssp_common::Constraint;
use jssp_common::formats::{self, Column, Dialect, ReadOptions, Unit};
use pyo3::prelude::*;

use crate::calls::{guarded, watched};
use crate::errors::{
    all_parsed, invalid, of_reading, of_task, parsed, parsed_if_given, read_argument,
};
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
        let mut options = ReadOptions::default();
        options.format = parsed_if_given("format", self.format.as_deref())?;
        options.instance = self.instance;
        for (role, title) in &self.columns {
            let column =
                Column::new(role, title).map_err(|cause| invalid(format!("columns: {cause}")))?;
            options.columns.push(column);
        }
        options.orders = self.orders.map(Input::source).transpose()?;
        options.machines = self.machines.map(Input::source).transpose()?;
        options.changeovers = self.changeovers.map(Input::source).transpose()?;
        for calendar in self.calendars {
            options.calendars.push(calendar.source()?);
        }
        for stops in self.downtime {
            options.downtime.push(stops.source()?);
        }
        options.start = parsed_if_given("start", self.start.as_deref())?;
        if let Some(unit) = &self.unit {
            let unknown = || invalid("unit: choose from ms, s, min, h, d and wk");
            options.unit = Some(Unit::spelled(unit).ok_or_else(unknown)?);
        }
        options.date_order = parsed_if_given("date_order", self.date_order.as_deref())?;
        options.objective = parsed("objective", objective)?;
        options.dialect = Dialect::new(read_argument);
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

/// The constraints with these names, where `all` stands for every one.
pub fn constraints(names: &[String]) -> PyResult<Vec<Constraint>> {
    if names.iter().any(|name| name == "all") {
        return Ok(Constraint::ALL.to_vec());
    }
    all_parsed("constraints", names)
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

    /// The name and the content of the file that `jssp generate` writes. `rules` names constraints.
    #[staticmethod]
    fn generate(
        size: &str,
        family: &str,
        rules: Vec<String>,
        seed: u64,
        index: u64,
    ) -> PyResult<(String, String)> {
        let size = parsed("size", size)?;
        let generator = parsed("family", family)?;
        let constraints = constraints(&rules)?;
        guarded(|| {
            jssp_api::generated_file(generator, size, &constraints, seed, index).map_err(of_task)
        })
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
