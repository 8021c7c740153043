//! Solvers, and the plans that they make.

use std::num::{NonZeroU64, NonZeroUsize};
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use jssp_api::{ChartKind, NamedSolver, SolverChoice, Task};
use jssp_common::Value;
use jssp_solver::Method;
use pyo3::prelude::*;

use crate::calls::{Call, guarded, watched};
use crate::errors::{invalid, of_task, parsed, parsed_if_given};
use crate::shop::Shop;
use crate::tables::{self, Input, table_to_python};
use crate::training::Model;

/// How hard a solver tries.
#[derive(FromPyObject)]
pub struct Effort {
    samples: Option<NonZeroUsize>,
    time_limit: Option<f64>,
    iterations: Option<NonZeroU64>,
    seed: u64,
}

impl Effort {
    fn method(&self) -> PyResult<Method> {
        let limit = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        Ok(match (self.samples, self.time_limit, self.iterations) {
            (None, None, None) => Method::Greedy,
            (Some(count), None, None) => Method::Samples(count),
            (None, Some(seconds), None) => Method::TimeLimit(limit(seconds)),
            (None, None, Some(count)) => Method::Iterations(count),
            _ => return Err(invalid("give only one of samples, time_limit and iterations")),
        })
    }
}

#[pyclass(frozen, module = "jssp._native")]
pub struct Solver {
    pub named: NamedSolver,
    pub method: Method,
}

#[pymethods]
impl Solver {
    /// A rule, or else a model with its name, or else the built-in model that fits each shop.
    #[new]
    fn new(
        rule: Option<&str>,
        model: Option<(String, PyRef<Model>)>,
        effort: Effort,
    ) -> PyResult<Self> {
        let method = effort.method()?;
        let choice = SolverChoice { method, seed: effort.seed, ..SolverChoice::default() };
        let named = match (rule, model) {
            (Some(rule), _) => Ok(choice.of_rule(parsed("rule", rule)?)),
            (_, Some((name, model))) => choice.of_model(&name, model.0.clone()),
            _ => choice.solvers().map(|mut only| only.remove(0)),
        };
        Ok(Self { named: named.map_err(of_task)?, method })
    }

    /// With `now`, the operations that the `earlier` schedule starts before then are kept. Without
    /// `now`, that schedule is improved.
    fn solve(
        &self,
        shop: &Shop,
        earlier: Option<Input>,
        now: Option<&str>,
        watcher: &Bound<PyAny>,
    ) -> PyResult<Plan> {
        let earlier = earlier.map(Input::source).transpose()?;
        let now = parsed_if_given("now", now)?;
        let plan = watched(watcher, |call| {
            let task = match (&earlier, now) {
                (Some(earlier), Some(now)) => Task::keeping(shop.copy(), earlier, now),
                (Some(earlier), None) => Task::improving(shop.copy(), earlier),
                (None, _) => Ok(Task::new(shop.copy())),
            };
            task.and_then(|task| self.solve_with_progress(&task, call)).map_err(of_task)
        })?;
        Ok(Plan(plan))
    }
}

impl Solver {
    fn solve_with_progress(
        &self,
        task: &Task,
        call: &Call,
    ) -> Result<jssp_api::Plan, jssp_api::Error> {
        let shop = task.shop();
        let best_so_far = AtomicI64::new(Value::MAX);
        let on_schedule = |value: Value| {
            let best_before = best_so_far.fetch_min(value, Ordering::Relaxed);
            let best = shop.value(value.min(best_before));
            call.report(None, format!("best {} {best}", shop.instance().objective()));
        };
        task.solve_watched(&self.named, &|note| call.note(note), &call.cancelled, &on_schedule)
    }
}

pub fn chart_kind(is_page: bool) -> ChartKind {
    if is_page { ChartKind::Page } else { ChartKind::Image }
}

#[pyclass(frozen, module = "jssp._native")]
pub struct Plan(pub jssp_api::Plan);

#[pymethods]
impl Plan {
    #[staticmethod]
    fn read(shop: &Shop, schedule: Input, watcher: &Bound<PyAny>) -> PyResult<Self> {
        let schedule = schedule.source()?;
        let plan =
            watched(watcher, |_| jssp_api::Plan::read(shop.copy(), &schedule).map_err(of_task))?;
        Ok(Self(plan))
    }

    fn json(&self) -> PyResult<String> {
        guarded(|| Ok(self.0.json()))
    }

    fn csv(&self) -> PyResult<String> {
        guarded(|| Ok(self.0.csv()))
    }

    fn summary(&self) -> PyResult<String> {
        guarded(|| Ok(self.0.summary()))
    }

    fn operations(&self) -> PyResult<tables::Table> {
        guarded(|| Ok(table_to_python(self.0.operation_rows())))
    }

    fn jobs(&self) -> PyResult<tables::Table> {
        guarded(|| Ok(table_to_python(self.0.job_rows())))
    }

    fn workbook(&self, py: Python) -> PyResult<Vec<u8>> {
        py.detach(|| guarded(|| self.0.workbook().map_err(of_task)))
    }

    fn chart(&self, py: Python, is_page: bool, title: &str) -> PyResult<String> {
        py.detach(|| guarded(|| Ok(self.0.chart(chart_kind(is_page), title))))
    }
}
