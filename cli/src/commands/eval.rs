//! `jssp eval`.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
use jssp_api::eval::{Case, Suite, Table, apply_bounds, name_stand_ins, scores};
use jssp_common::{Family, Objective, Size};

use crate::errors::bad_input;
use crate::flags::solver::SolverFlags;
use crate::flags::tables::TableFlags;
use crate::flags::values::{Constraints, constraints, one_of};
use crate::terminal::{self, ProgressBar};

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
    /// Constraints of a real shop to add to `synthetic`; several may be listed
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = constraints())]
    with: Vec<Constraints>,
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
    args.refuse_unused_flags()?;
    let cases = args.cases()?;
    let method = args.solvers.method();
    let mut columns = Vec::new();
    for named in solvers {
        name_stand_ins(&named.solver, &cases, &terminal::note);
        let bar = ProgressBar::start();
        let on_solved =
            |case: &Case, done| bar.report(done, format_args!("{}, {}", named.name, case.name));
        let scores = scores(&named.solver, method, &cases, &AtomicBool::new(false), &on_solved)?;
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

impl Args {
    /// Refuses flags that do not apply to the given sets, and would otherwise be ignored.
    fn refuse_unused_flags(&self) -> Result<()> {
        let has_set = |name: &str| self.sets.iter().any(|set| set.as_os_str() == name);
        let has_synthetic_flags = !self.size.is_empty()
            || self.family.is_some()
            || self.count.is_some()
            || !self.with.is_empty();
        if has_synthetic_flags && !has_set("synthetic") {
            return Err(bad_input(
                "--with, --size, --family and --count only apply to `synthetic`",
            ));
        }
        let has_tables = self.tables.options().sources().next().is_some();
        if has_tables && (has_set("taillard") || has_set("synthetic")) {
            return Err(bad_input("tables such as --calendar go with files, and not with a suite"));
        }
        Ok(())
    }

    fn cases(&self) -> Result<Vec<Case>> {
        let mut options = self.tables.options();
        options.objective = self.objective;
        let suite = Suite {
            family: self.family,
            constraints: self.with.concat(),
            sizes: self.size.clone(),
            count: self.count,
        };
        let mut cases = Case::of_sets(&self.sets, &suite, &options, &terminal::note)?;
        if let Some(path) = &self.bounds {
            apply_bounds(path, &mut cases, &terminal::note)?;
        }
        Ok(cases)
    }
}
