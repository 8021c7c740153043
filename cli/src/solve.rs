//! `jssp solve`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use clap::builder::{PathBufValueParser, TypedValueParser};
use jssp_api::{Now, Task};

use crate::chart_file::ChartFile;
use crate::plan_file::{PlanFile, spare_inputs};
use crate::shop_flags::ShopFlags;
use crate::solver_flags::SolverFlags;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    solver: SolverFlags,
    /// Re-plan: keep what this schedule starts before --now, and plan the rest from then
    #[arg(long, value_name = "SCHEDULE", requires = "now")]
    keep: Option<PathBuf>,
    /// The moment of re-planning, in the shop's unit of time or as a date
    #[arg(long, value_name = "T", requires = "keep", allow_negative_numbers = true)]
    now: Option<Now>,
    /// Start from this schedule, and give nothing worse; if it has faults, follow its order
    #[arg(long, value_name = "SCHEDULE", conflicts_with = "keep")]
    from: Option<PathBuf>,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Also draw the schedule: as an image if FILE ends in .svg, as a page if in .html
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath,
        value_parser = PathBufValueParser::new().try_map(ChartFile::new))]
    gantt: Option<ChartFile>,
    /// Also write the plan: as a workbook with work lists if FILE ends in .xlsx; or .csv, .json
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath,
        value_parser = PathBufValueParser::new().try_map(PlanFile::new))]
    out: Option<PlanFile>,
    #[command(flatten)]
    shop: ShopFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A summary
    Text,
    /// The whole schedule, for programs
    Json,
    /// The whole schedule, for spreadsheets
    Csv,
}

pub fn run(args: Args) -> Result<()> {
    let (files, earlier) = (args.shop.files(), args.keep.as_deref().or(args.from.as_deref()));
    let inputs = || files.paths().chain(earlier);
    spare_inputs("--gantt", args.gantt.as_ref().map(ChartFile::path), inputs())?;
    spare_inputs("--out", args.out.as_ref().map(PlanFile::path), inputs())?;
    let solver = args.solver.solver()?;
    let began = Instant::now();
    let shop = args.shop.read(earlier)?;
    args.out.iter().try_for_each(|file| file.admit(&shop))?;
    let task = match (earlier, args.now) {
        (Some(schedule), Some(now)) => Task::keeping(shop, &schedule.into(), now)?,
        (Some(schedule), None) => Task::improving(shop, &schedule.into())?,
        (None, _) => Task::new(shop),
    };
    // Waiting for another program's output takes nothing from the time limit.
    let is_piped = inputs().any(|path| path == Path::new("-"));
    let task = if is_piped { task } else { task.since(began) };
    let plan = args.solver.watch(
        |value| format!("{} {}", task.shop().instance().objective(), task.shop().value(value)),
        |stop, report| task.solve_watched(&solver, &terminal::note, stop, report),
    )??;
    match args.format {
        Format::Text => terminal::print(plan.summary())?,
        Format::Json => terminal::print(plan.json())?,
        Format::Csv => {
            terminal::note(plan.headline());
            terminal::print(plan.csv())?;
        }
    }
    if plan.could_be_searched() && matches!(args.format, Format::Text) {
        terminal::note("this is one quick pass; to look for a better plan, add --time-limit 1s");
    }
    if plan.ignores_late_jobs() {
        let hint = "to plan for the due dates, add --objective tardiness or --objective late-jobs";
        match args.format {
            Format::Text => terminal::print(format!("{hint}\n"))?,
            _ => terminal::note(format!("some jobs are late; {hint}")),
        }
    }
    args.out.iter().try_for_each(|file| file.write(&plan))?;
    args.gantt.map_or(Ok(()), |file| file.write(|kind| plan.chart(kind, &files.title())))
}
