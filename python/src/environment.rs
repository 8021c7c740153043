//! Environments that step together.

use std::sync::Arc;

use jssp_api::{Environment, Step, Supply};
use numpy::{PyArray1, PyArray2, PyArray3, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::calls::{guarded, with_pool};
use crate::errors::{all_parsed, invalid, of_task, parsed};
use crate::shop::{Shop, constraints};
use crate::solving::Plan;

/// An observation and its mask.
type Sight<'py> = (Bound<'py, PyArray2<f32>>, Bound<'py, PyArray1<bool>>);
type Sights<'py> = (Bound<'py, PyArray3<f32>>, Bound<'py, PyArray2<bool>>);
/// A reward, whether the action was masked, and the makespan and the value if the episode is over.
type Outcome = (f64, bool, Option<(f64, f64)>);

#[pyclass(module = "jssp._native")]
pub struct Environments {
    all: Vec<Environment>,
    threads: Option<usize>,
}

impl Environments {
    fn blank<'py>(&self, py: Python<'py>) -> Sights<'py> {
        let (count, slots) = (self.all.len(), self.all[0].slots());
        let observations = PyArray3::zeros(py, [count, slots, self.all[0].features()], false);
        (observations, PyArray2::zeros(py, [count, slots], false))
    }

    fn sight<'py>(&mut self, py: Python<'py>) -> PyResult<Sight<'py>> {
        let only = &mut self.all[0];
        let observation = PyArray2::zeros(py, [only.slots(), only.features()], false);
        let mask = PyArray1::zeros(py, only.slots(), false);
        only.observe(observation.readwrite().as_slice_mut()?, mask.readwrite().as_slice_mut()?);
        Ok((observation, mask))
    }
}

#[pymethods]
impl Environments {
    /// One for each seed. Without `shops`, `recipe` is the family, the sizes, the constraints and
    /// the objective of generated ones.
    #[new]
    fn new(
        shops: Vec<PyRef<Shop>>,
        recipe: (String, Vec<String>, Vec<String>, String),
        seeds: Vec<u64>,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let (family, sizes, rules, objective) = recipe;
        let supply = Arc::new(match shops.is_empty() {
            true => Supply::Generated(
                parsed("family", &family)?,
                all_parsed("size", &sizes)?,
                constraints(&rules)?,
                parsed("objective", &objective)?,
            ),
            false => Supply::Given(shops.iter().map(|shop| shop.0.clone()).collect()),
        });
        if seeds.is_empty() {
            return Err(invalid("num_envs: it must be 1 or more"));
        }
        let each = seeds.into_iter().map(|seed| Environment::new(supply.clone(), seed));
        let all = guarded(|| each.collect::<Result<_, _>>().map_err(of_task))?;
        Ok(Self { all, threads })
    }

    fn slots(&self) -> usize {
        self.all[0].slots()
    }

    fn feature_names(&self) -> Vec<String> {
        self.all[0].feature_names()
    }

    /// Begins the next episode of each, or the first of its new seed.
    fn reset<'py>(&mut self, py: Python<'py>, seeds: Vec<Option<u64>>) -> PyResult<Sights<'py>> {
        let (observations, masks) = self.blank(py);
        let (slots, features) = (self.all[0].slots(), self.all[0].features());
        guarded(|| {
            let (mut observations, mut masks) = (observations.readwrite(), masks.readwrite());
            let observations = observations.as_slice_mut()?.chunks_mut(slots * features);
            let outputs = observations.zip(masks.as_slice_mut()?.chunks_mut(slots));
            for ((one, seed), (observation, mask)) in self.all.iter_mut().zip(seeds).zip(outputs) {
                one.reset(seed).map_err(of_task)?;
                one.observe(observation, mask);
            }
            Ok(())
        })?;
        Ok((observations, masks))
    }

    /// Steps the first alone. That takes microseconds, less than giving up the GIL would.
    fn step<'py>(&mut self, py: Python<'py>, action: i64) -> PyResult<(Sight<'py>, Outcome)> {
        guarded(|| {
            let Step { reward, was_masked, result, .. } =
                self.all[0].step(action).map_err(of_task)?;
            Ok((self.sight(py)?, (reward, was_masked, result)))
        })
    }

    /// Steps all. The outcomes have a row each for the rewards, whether actions were masked, and
    /// the makespans and the values, which are NaN until an episode is over.
    fn step_all<'py>(
        &mut self,
        py: Python<'py>,
        actions: PyReadonlyArray1<i64>,
    ) -> PyResult<(Sights<'py>, Bound<'py, PyArray2<f64>>)> {
        let (sights, actions, all) = (self.blank(py), actions.to_vec()?, &mut self.all);
        let steps = with_pool(py, self.threads, |pool| {
            let (mut observations, mut masks) = (sights.0.readwrite(), sights.1.readwrite());
            let (observations, masks) = (observations.as_slice_mut()?, masks.as_slice_mut()?);
            let mut step = || Environment::step_all(pool, all, &actions, observations, masks);
            py.detach(|| guarded(|| step().map_err(of_task)))
        })?;
        let columns: [fn(&Step) -> f64; 4] = [
            |step| step.reward,
            |step| u8::from(step.was_masked).into(),
            |step| step.result.map_or(f64::NAN, |result| result.0),
            |step| step.result.map_or(f64::NAN, |result| result.1),
        ];
        let outcomes = columns.iter().flat_map(|column| steps.iter().map(column));
        Ok((sights, PyArray1::from_iter(py, outcomes).reshape([columns.len(), steps.len()])?))
    }

    /// The job, the operation, the machine, the start and the end of each of the first's candidates.
    fn candidates(&self) -> Vec<(String, usize, String, f64, f64)> {
        let shop = self.all[0].shop();
        let described = self.all[0].candidates().map(|one| {
            let operation = one.operation.index() - shop.instance().span(one.job).start;
            let (job, machine) = (shop.job(one.job), shop.machine(one.machine));
            let (start, end) = (shop.time_as_f64(one.start), shop.time_as_f64(one.end()));
            (job.to_string(), operation, machine.to_string(), start, end)
        });
        described.collect()
    }

    /// The first's finished episode: the position of its shop among those given, or else that
    /// shop's file, and its plan.
    fn plan(&self, shops: Vec<PyRef<Shop>>) -> PyResult<(Option<usize>, String, Plan)> {
        let own = self.all[0].shop();
        let position = shops.iter().position(|shop| Arc::ptr_eq(&shop.0, own));
        let file = if position.is_some() { String::new() } else { own.to_shop_file() };
        Ok((position, file, Plan(guarded(|| self.all[0].plan().map_err(of_task))?)))
    }
}
