//! Solvers, plans, simulation and evaluation.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use jssp_api::eval::{Case, Suite, Table, apply_bounds, name_stand_ins, scores};
use jssp_api::{ChartKind, Dispatcher, NamedSolver, Scenario, SolverChoice, Task};
use jssp_common::Value;
use jssp_common::formats::ReadOptions;
use jssp_solver::{Disturbances, Method};
use pyo3::prelude::*;

use crate::calls::{guarded, watched};
use crate::errors::{all_parsed, invalid, of_task, parsed};
use crate::shop::{Shop, constraints};
use crate::tables::{self, Input, table};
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
pub struct Solver(NamedSolver, Method);

#[pymethods]
impl Solver {
    /// A rule, or else a model with its name, or else the built-in model that fits each shop.
    #[new]
    fn new(
        rule: Option<&str>,
        model: Option<(String, PyRef<Model>)>,
        effort: Effort,
    ) -> PyResult<Self> {
        let (method, seed) = (effort.method()?, effort.seed);
        let choice = SolverChoice { method, seed, ..SolverChoice::default() };
        let named = match (rule, model) {
            (Some(rule), _) => Ok(choice.of_rule(parsed("rule", rule)?)),
            (_, Some((name, model))) => choice.of_model(&name, model.0.clone()),
            _ => choice.solvers().map(|mut only| only.remove(0)),
        };
        Ok(Self(named.map_err(of_task)?, method))
    }

    /// With `now`, what the `earlier` schedule starts before then is kept. Without, it is improved.
    fn solve(
        &self,
        shop: &Shop,
        earlier: Option<Input>,
        now: Option<&str>,
        watcher: &Bound<PyAny>,
    ) -> PyResult<Plan> {
        let earlier = earlier.map(Input::source).transpose()?;
        let now = now.map(|now| parsed("now", now)).transpose()?;
        let plan = watched(watcher, |call| {
            let task = match (&earlier, now) {
                (Some(earlier), Some(now)) => Task::keeping(shop.copy(), earlier, now),
                (Some(earlier), None) => Task::improving(shop.copy(), earlier),
                (None, _) => Ok(Task::new(shop.copy())),
            };
            let (task, best) = (task.map_err(of_task)?, AtomicI64::new(Value::MAX));
            let report = |value: Value| {
                let best = task.shop().value(value.min(best.fetch_min(value, Ordering::Relaxed)));
                call.report(None, format!("best {} {best}", task.shop().instance().objective()));
            };
            let notes = |note| call.note(note);
            task.solve_watched(&self.0, &notes, &call.cancelled, &report).map_err(of_task)
        })?;
        Ok(Plan(plan))
    }
}

fn chart_kind(is_page: bool) -> ChartKind {
    if is_page { ChartKind::Page } else { ChartKind::Image }
}

#[pyclass(frozen, module = "jssp._native")]
pub struct Plan(pub jssp_api::Plan);

#[pymethods]
impl Plan {
    #[staticmethod]
    fn read(shop: &Shop, schedule: Input, watcher: &Bound<PyAny>) -> PyResult<Self> {
        let schedule = schedule.source()?;
        let plan = |_: &_| jssp_api::Plan::read(shop.copy(), &schedule).map_err(of_task);
        watched(watcher, plan).map(Self)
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
        guarded(|| Ok(table(self.0.operation_rows())))
    }

    fn jobs(&self) -> PyResult<tables::Table> {
        guarded(|| Ok(table(self.0.job_rows())))
    }

    fn workbook(&self, py: Python) -> PyResult<Vec<u8>> {
        py.detach(|| guarded(|| self.0.workbook().map_err(of_task)))
    }

    fn chart(&self, py: Python, is_page: bool, title: &str) -> PyResult<String> {
        py.detach(|| guarded(|| Ok(self.0.chart(chart_kind(is_page), title))))
    }
}

#[derive(FromPyObject)]
enum Conduct<'py> {
    Policy(PyRef<'py, Solver>),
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
        dispatcher: Conduct,
        trouble: (f64, Option<(f64, f64)>, f64),
        runs: NonZeroUsize,
        seed: u64,
        watcher: &Bound<PyAny>,
    ) -> PyResult<Self> {
        let dispatcher = match dispatcher {
            Conduct::Policy(solver) => Dispatcher::Policy(solver.0.clone()),
            Conduct::Plan(plan) => Dispatcher::Plan(plan.source()?),
        };
        let mut disturbances = Disturbances::default();
        (disturbances.noise, disturbances.breakdowns, disturbances.arrival_noise) = trouble;
        let scenario = Scenario { dispatcher, disturbances, runs, seed };
        let outlook = watched(watcher, |call| {
            let (notes, report) = (|note| call.note(note), |done| call.report(Some(done), ""));
            scenario.simulate(shop.copy(), &notes, &call.cancelled, &report).map_err(of_task)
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
        guarded(|| Ok(table(self.0.job_rows())))
    }

    fn chart(&self, is_page: bool, title: &str) -> PyResult<String> {
        guarded(|| Ok(self.0.chart(chart_kind(is_page), title)))
    }
}

/// The results as JSON and as text. `suite` is the family, the constraints, the sizes and the count
/// of the set `synthetic`.
#[pyfunction]
pub fn evaluate(
    instances: (Vec<PathBuf>, Vec<(String, PyRef<Shop>)>),
    suite: (String, Vec<String>, Vec<String>, Option<u64>),
    solvers: Vec<PyRef<Solver>>,
    objective: &str,
    bounds: Option<PathBuf>,
    watcher: &Bound<PyAny>,
) -> PyResult<(String, String)> {
    let ((sets, shops), (family, rules, sizes, count)) = (instances, suite);
    let (family, sizes) = (Some(parsed("family", &family)?), all_parsed("sizes", &sizes)?);
    let suite = Suite { family, constraints: constraints(&rules)?, sizes, count };
    let mut options = ReadOptions::default();
    options.objective = parsed("objective", objective)?;
    let shops: Vec<_> = shops.into_iter().map(|(name, shop)| (name, shop.copy())).collect();
    let solvers: Vec<&Solver> = solvers.iter().map(|solver| &**solver).collect();
    watched(watcher, |call| {
        let notes = &|note| call.note(note);
        let evaluated = || {
            let mut cases = Case::of_sets(&sets, &suite, &options, notes)?;
            cases.extend(shops.into_iter().map(|(name, shop)| Case::new(name, shop)));
            bounds.iter().try_for_each(|path| apply_bounds(path, &mut cases, notes))?;
            let mut columns = Vec::new();
            for &Solver(NamedSolver { name, solver }, method) in &solvers {
                let before = columns.len() as f64;
                let report = |_: &Case, done: f64| {
                    call.report(Some((before + done) / solvers.len() as f64), name);
                };
                name_stand_ins(solver, &cases, notes);
                let scores = scores(solver, *method, &cases, &call.cancelled, &report)?;
                columns.push((name.clone(), scores));
            }
            let table = Table::new(&cases, &columns, solvers[0].1, false);
            Ok((table.json(), table.text()))
        };
        evaluated().map_err(of_task)
    })
}
