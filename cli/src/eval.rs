//! `jssp eval`.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
pub use jssp_api::eval::{Case, mean_gap, synthetic_sizes};
use jssp_api::eval::{Score, Suite, Table, apply_bounds, name_stand_ins};
use jssp_common::{Constraint, Family, Objective, Size, Time};
use jssp_solver::{Method, Solver};

use crate::generate::constraints;
use crate::process::bad_input;
use crate::solver_flags::{SolverFlags, one_of};
use crate::table_flags::TableFlags;
use crate::terminal::{self, Progress};

#[derive(clap::Args)]
pub struct Args {
    /// `taillard`, `synthetic`, ta01 to ta80, or files and directories of instances
    #[arg(required = true, value_name = "INSTANCES")]
    sets: Vec<PathBuf>,
    #[command(flatten)]
    solvers: SolverFlags,
    /// What to minimise
    #[arg(long, value_name = "NAME", default_value = "makespan", value_parser = one_of(Objective::ALL))]
    objective: Objective,
    /// Best known values by file name: a CSV file with the columns name and best_known
    #[arg(long, value_name = "CSV")]
    bounds: Option<PathBuf>,
    /// How to print the table
    #[arg(long, default_value = "text")]
    format: Format,
    /// Give each instance a row, not each size
    #[arg(long)]
    per_instance: bool,
    /// The sizes of `synthetic` [default: 18 from 5x5 to 100x20]
    #[arg(long, value_name = "JxM", value_delimiter = ',')]
    size: Vec<Size>,
    /// The distribution of `synthetic` [default: uniform]
    #[arg(long, value_name = "NAME", value_parser = one_of(Family::ALL))]
    family: Option<Family>,
    /// Rules of a real shop to add to `synthetic`; several may be listed
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = constraints())]
    with: Vec<&'static [Constraint]>,
    /// How many instances of each size `synthetic` has [default: 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=100_000))]
    count: Option<u64>,
    #[command(flatten)]
    tables: TableFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Markdown,
    Csv,
    Json,
}

pub fn run(args: Args) -> Result<()> {
    let solvers = args.solvers.solvers()?;
    let shapes_suite = !args.size.is_empty()
        || args.family.is_some()
        || args.count.is_some()
        || !args.with.is_empty();
    if shapes_suite && !args.sets.iter().any(|set| set.as_os_str() == "synthetic") {
        return Err(bad_input("--with, --size, --family and --count only apply to `synthetic`"));
    }
    let is_suite = |set: &PathBuf| matches!(set.to_str(), Some("taillard" | "synthetic"));
    if args.sets.iter().any(is_suite) && args.tables.options().sources().next().is_some() {
        return Err(bad_input("tables such as --calendar go with files, and not with a suite"));
    }
    let mut options = args.tables.options();
    options.objective = args.objective;
    let (family, constraints) = (args.family, args.with.concat());
    let suite = Suite { family, constraints, sizes: args.size.clone(), count: args.count };
    let mut cases = Case::of_sets(&args.sets, &suite, &options, &terminal::note)?;
    if let Some(path) = &args.bounds {
        apply_bounds(path, &mut cases, &terminal::note)?;
    }
    let (method, mut columns) = (args.solvers.method(), Vec::new());
    for named in solvers {
        name_stand_ins(&named.solver, &cases, &terminal::note);
        let scores = scores(&named.solver, method, &cases, &named.name)?;
        columns.push((named.name, scores));
    }
    let table = Table::new(&cases, &columns, method, args.per_instance);
    terminal::print(match args.format {
        Format::Text => table.text(),
        Format::Markdown => table.markdown(),
        Format::Csv => table.csv(),
        Format::Json => table.json(),
    })
}

/// The values of a greedy solver, with a progress bar meanwhile.
pub fn values(solver: &Solver, cases: &[Case]) -> Result<Vec<Time>> {
    with_progress(solver, Method::Greedy, cases, "evaluating")
}

/// The values of a solver whose method is `method`, with a labelled progress bar meanwhile.
pub fn with_progress(
    solver: &Solver,
    method: Method,
    cases: &[Case],
    label: &str,
) -> Result<Vec<Time>> {
    Ok(scores(solver, method, cases, label)?.into_iter().map(|(value, _)| value).collect())
}

fn scores(solver: &Solver, method: Method, cases: &[Case], label: &str) -> Result<Vec<Score>> {
    let progress = Progress::start();
    let report = |case: &Case, done| progress.report(done, format_args!("{label}, {}", case.name));
    Ok(jssp_api::eval::scores(solver, method, cases, &AtomicBool::new(false), &report)?)
}
