//! Solvers side by side on many instances.

use std::path::PathBuf;

use jssp_api::eval::{Case, Suite, Table, apply_bounds, name_stand_ins, scores};
use jssp_common::formats::ReadOptions;
use pyo3::prelude::*;

use crate::calls::{Call, watched};
use crate::errors::{all_parsed, of_task, parsed};
use crate::shop::{Shop, constraints};
use crate::solving::Solver;

/// The results as JSON and as text. `instances` is the paths of sets, and shops with their names.
/// `suite` is the generator, the constraints, the sizes and the count of the set `synthetic`.
#[pyfunction]
pub fn evaluate(
    instances: (Vec<PathBuf>, Vec<(String, PyRef<Shop>)>),
    suite: (String, Vec<String>, Vec<String>, Option<u64>),
    solvers: Vec<PyRef<Solver>>,
    objective: &str,
    bounds: Option<PathBuf>,
    watcher: &Bound<PyAny>,
) -> PyResult<(String, String)> {
    let (sets, shops) = instances;
    let (generator, constraint_names, sizes, count) = suite;
    let suite = Suite {
        family: Some(parsed("family", &generator)?),
        sizes: all_parsed("sizes", &sizes)?,
        constraints: constraints(&constraint_names)?,
        count,
    };
    let mut options = ReadOptions::default();
    options.objective = parsed("objective", objective)?;
    // A `PyRef` cannot leave the thread that holds the GIL.
    let shops: Vec<_> = shops.into_iter().map(|(name, shop)| (name, shop.copy())).collect();
    let solvers: Vec<&Solver> = solvers.iter().map(|solver| &**solver).collect();
    watched(watcher, |call| {
        let notes = &|note| call.note(note);
        let mut cases = Case::of_sets(&sets, &suite, &options, notes).map_err(of_task)?;
        cases.extend(shops.into_iter().map(|(name, shop)| Case::new(name, shop)));
        if let Some(path) = &bounds {
            apply_bounds(path, &mut cases, notes).map_err(of_task)?;
        }
        compare(&solvers, &cases, call).map_err(of_task)
    })
}

/// The table of results, as JSON and as text. All the `solvers` have the same method.
fn compare(
    solvers: &[&Solver],
    cases: &[Case],
    call: &Call,
) -> Result<(String, String), jssp_api::Error> {
    let mut columns = Vec::new();
    for (solvers_done, Solver { named, method }) in solvers.iter().enumerate() {
        name_stand_ins(&named.solver, cases, &|note| call.note(note));
        let on_solved = |_: &Case, share_of_cases: f64| {
            let done = (solvers_done as f64 + share_of_cases) / solvers.len() as f64;
            call.report(Some(done), &named.name);
        };
        let scores = scores(&named.solver, *method, cases, &call.cancelled, &on_solved)?;
        columns.push((named.name.clone(), scores));
    }
    let per_instance = false;
    let table = Table::new(cases, &columns, solvers[0].method, per_instance);
    Ok((table.json(), table.text()))
}
