//! Environments that step together.

use std::sync::Arc;

use jssp_api::{Environment, Step, Supply};
use numpy::{PyArray1, PyArray2, PyArray3, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::calls::{guarded, with_pool};
use crate::errors::{all_parsed, invalid, of_task, parsed};
use crate::shop::{Shop, constraints};
use crate::solving::Plan;

/// One environment's features, with a row for each slot, and its action mask.
type Observation<'py> = (Bound<'py, PyArray2<f32>>, Bound<'py, PyArray1<bool>>);
/// The same for every environment, along a first axis.
type Observations<'py> = (Bound<'py, PyArray3<f32>>, Bound<'py, PyArray2<bool>>);
/// A reward, whether the action was masked, and the makespan and the value if the episode is over.
type Outcome = (f64, bool, Option<(f64, f64)>);

#[pyclass(module = "jssp._native")]
pub struct Environments {
    all: Vec<Environment>,
    threads: Option<usize>,
}

impl Environments {
    fn zeroed_observations<'py>(&self, py: Python<'py>) -> Observations<'py> {
        let count = self.all.len();
        let slots = self.all[0].slots();
        let observations = PyArray3::zeros(py, [count, slots, self.all[0].features()], false);
        (observations, PyArray2::zeros(py, [count, slots], false))
    }

    fn observe_first<'py>(&mut self, py: Python<'py>) -> PyResult<Observation<'py>> {
        let first = &mut self.all[0];
        let observation = PyArray2::zeros(py, [first.slots(), first.features()], false);
        let mask = PyArray1::zeros(py, first.slots(), false);
        first.observe(observation.readwrite().as_slice_mut()?, mask.readwrite().as_slice_mut()?);
        Ok((observation, mask))
    }
}

#[pymethods]
impl Environments {
    /// An environment for each seed. If there are no `shops`, they are generated, and `recipe` is
    /// their generator, their sizes, their constraints and their objective.
    #[new]
    fn new(
        shops: Vec<PyRef<Shop>>,
        recipe: (String, Vec<String>, Vec<String>, String),
        seeds: Vec<u64>,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let (generator, sizes, constraint_names, objective) = recipe;
        let supply = Arc::new(if shops.is_empty() {
            Supply::Generated(
                parsed("family", &generator)?,
                all_parsed("size", &sizes)?,
                constraints(&constraint_names)?,
                parsed("objective", &objective)?,
            )
        } else {
            Supply::Given(shops.iter().map(|shop| shop.0.clone()).collect())
        });
        if seeds.is_empty() {
            return Err(invalid("num_envs: it must be 1 or more"));
        }
        let mut all = Vec::new();
        for seed in seeds {
            all.push(guarded(|| Environment::new(supply.clone(), seed).map_err(of_task))?);
        }
        Ok(Self { all, threads })
    }

    fn slots(&self) -> usize {
        self.all[0].slots()
    }

    fn feature_names(&self) -> Vec<String> {
        self.all[0].feature_names()
    }

    /// Begins each environment's next episode. One that is given a seed starts again from that.
    fn reset<'py>(
        &mut self,
        py: Python<'py>,
        seeds: Vec<Option<u64>>,
    ) -> PyResult<Observations<'py>> {
        let (observations, masks) = self.zeroed_observations(py);
        let slots = self.all[0].slots();
        let features = self.all[0].features();
        guarded(|| {
            let mut observations = observations.readwrite();
            let mut masks = masks.readwrite();
            let observations = observations.as_slice_mut()?.chunks_mut(slots * features);
            let masks = masks.as_slice_mut()?.chunks_mut(slots);
            let inputs = self.all.iter_mut().zip(seeds);
            for ((environment, seed), (observation, mask)) in inputs.zip(observations.zip(masks)) {
                environment.reset(seed).map_err(of_task)?;
                environment.observe(observation, mask);
            }
            Ok(())
        })?;
        Ok((observations, masks))
    }

    /// Steps only the first environment. It keeps the GIL, since a step takes less time than
    /// releasing that would.
    fn step<'py>(&mut self, py: Python<'py>, action: i64) -> PyResult<(Observation<'py>, Outcome)> {
        guarded(|| {
            let Step { reward, was_masked, result, .. } =
                self.all[0].step(action).map_err(of_task)?;
            Ok((self.observe_first(py)?, (reward, was_masked, result)))
        })
    }

    /// Steps every environment, and returns their observations and their [`outcome_table`].
    fn step_all<'py>(
        &mut self,
        py: Python<'py>,
        actions: PyReadonlyArray1<i64>,
    ) -> PyResult<(Observations<'py>, Bound<'py, PyArray2<f64>>)> {
        let (observations, masks) = self.zeroed_observations(py);
        let actions = actions.to_vec()?;
        let all = &mut self.all;
        let steps = with_pool(py, self.threads, |pool| {
            let mut observations = observations.readwrite();
            let mut masks = masks.readwrite();
            let observations = observations.as_slice_mut()?;
            let masks = masks.as_slice_mut()?;
            let mut step = || Environment::step_all(pool, all, &actions, observations, masks);
            py.detach(|| guarded(|| step().map_err(of_task)))
        })?;
        Ok(((observations, masks), outcome_table(py, &steps)?))
    }

    /// The job, the operation, the machine, the start and the end of each of the first
    /// environment's candidates.
    fn candidates(&self) -> Vec<(String, usize, String, f64, f64)> {
        let shop = self.all[0].shop();
        let mut described = Vec::new();
        for candidate in self.all[0].candidates() {
            let first_of_job = shop.instance().span(candidate.job).start;
            described.push((
                shop.job(candidate.job).to_string(),
                candidate.operation.index() - first_of_job,
                shop.machine(candidate.machine).to_string(),
                shop.time_as_f64(candidate.start),
                shop.time_as_f64(candidate.end()),
            ));
        }
        described
    }

    /// The plan of the first environment's finished episode, after the position of its shop among
    /// `shops`. If the shop is not among them, the text of its file is given in place of that.
    fn plan(&self, shops: Vec<PyRef<Shop>>) -> PyResult<(Option<usize>, String, Plan)> {
        let own = self.all[0].shop();
        let position = shops.iter().position(|shop| Arc::ptr_eq(&shop.0, own));
        let file = if position.is_some() { String::new() } else { own.to_shop_file() };
        Ok((position, file, Plan(guarded(|| self.all[0].plan().map_err(of_task))?)))
    }
}

/// A column for each step. Its rows are the reward, 1 if the action was masked, the makespan and
/// the objective's value. The last two are NaN until the episode is over.
fn outcome_table<'py>(py: Python<'py>, steps: &[Step]) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let mut rewards = Vec::new();
    let mut masked = Vec::new();
    let mut makespans = Vec::new();
    let mut values = Vec::new();
    for step in steps {
        let (makespan, value) = step.result.unwrap_or((f64::NAN, f64::NAN));
        rewards.push(step.reward);
        masked.push(f64::from(step.was_masked));
        makespans.push(makespan);
        values.push(value);
    }
    let rows = [rewards, masked, makespans, values];
    PyArray1::from_vec(py, rows.concat()).reshape([rows.len(), steps.len()])
}
