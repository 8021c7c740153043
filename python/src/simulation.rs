//! A plan or a policy under disturbances.

use std::num::NonZeroUsize;

use jssp_api::{PlanOrPolicy, SimulationSettings};
use jssp_solver::Disturbances;
use pyo3::prelude::*;

use crate::calls::{guarded, watched};
use crate::errors::of_task;
use crate::shop::Shop;
use crate::solving::{Solver, chart_kind};
use crate::tables::{self, Input, table_to_python};

#[derive(FromPyObject)]
enum SolverOrPlan<'py> {
    Solver(PyRef<'py, Solver>),
    Plan(Input),
}

#[pyclass(frozen, module = "jssp._native")]
pub struct Outlook(jssp_api::Outlook);

#[pymethods]
impl Outlook {
    /// `trouble` is the noise, the breakdowns and the arrival noise.
    #[staticmethod]
    fn simulate(
        shop: &Shop,
        dispatcher: SolverOrPlan,
        trouble: (f64, Option<(f64, f64)>, f64),
        runs: NonZeroUsize,
        seed: u64,
        watcher: &Bound<PyAny>,
    ) -> PyResult<Self> {
        let dispatcher = match dispatcher {
            SolverOrPlan::Solver(solver) => PlanOrPolicy::Policy(solver.named.clone()),
            SolverOrPlan::Plan(plan) => PlanOrPolicy::Plan(plan.source()?),
        };
        let mut disturbances = Disturbances::default();
        let (noise, breakdowns, arrival_noise) = trouble;
        disturbances.noise = noise;
        disturbances.breakdowns = breakdowns;
        disturbances.arrival_noise = arrival_noise;
        let settings = SimulationSettings { dispatcher, disturbances, runs, seed };
        let outlook = watched(watcher, |call| {
            let notes = |note| call.note(note);
            let report = |done| call.report(Some(done), "");
            settings.simulate(shop.copy(), &notes, &call.cancelled, &report).map_err(of_task)
        });
        outlook.map(Self)
    }

    fn json(&self) -> PyResult<String> {
        guarded(|| Ok(self.0.json()))
    }

    fn summary(&self) -> PyResult<String> {
        guarded(|| Ok(self.0.summary()))
    }

    fn jobs(&self) -> PyResult<tables::Table> {
        guarded(|| Ok(table_to_python(self.0.job_rows())))
    }

    fn chart(&self, is_page: bool, title: &str) -> PyResult<String> {
        guarded(|| Ok(self.0.chart(chart_kind(is_page), title)))
    }
}
