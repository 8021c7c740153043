//! `jssp solve`.

use anyhow::{Context, Result, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};
use jssp_common::formats::Shop;
use jssp_common::{Time, check};
use jssp_solver::Solution;
use serde_json::Value;

use crate::gantt::{Chart, ChartFile};
use crate::keep::KeepFlags;
use crate::process::bad_input;
use crate::shop_flags::ShopFlags;
use crate::solver_flags::SolverFlags;
use crate::summary::{self, Summary};
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    shop: ShopFlags,
    #[command(flatten)]
    solver: SolverFlags,
    #[command(flatten)]
    keep: KeepFlags,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Also draw the schedule: as an image if FILE ends in .svg, as a page if in .html
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath,
        value_parser = PathBufValueParser::new().try_map(ChartFile::new))]
    gantt: Option<ChartFile>,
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
    if let Some(chart) = args.gantt.as_ref().and_then(|file| file.path().canonicalize().ok())
        && let mut inputs = args.shop.files().chain(args.keep.path())
        && let Some(input) = inputs.find(|input| input.canonicalize().is_ok_and(|at| at == chart))
    {
        return Err(bad_input(format!("--gantt would overwrite the input {}", input.display())));
    }
    let named = args.solver.solver()?;
    let mut shop = args.shop.read(args.keep.path())?;
    let earlier = args.keep.read(&mut shop)?;
    let (shop, now) = (&shop, earlier.as_ref().map(|earlier| earlier.now));
    let replan = earlier.map(|earlier| earlier.replan(shop)).transpose()?;

    let solver = named.solver.ignoring_job_order(shop.has_names());
    let solution = args.solver.watch(
        |makespan| shop.time(makespan),
        |stop, report| match &replan {
            Some(replan) => solver.replan_watched(replan, stop, report),
            None => solver.solve_watched(shop.instance(), stop, report),
        },
    )??;
    let schedule = &solution.schedule;
    let faults = check(shop.instance(), &schedule.placements(shop.instance()));
    ensure!(faults.is_empty(), "a bug in jssp: its schedule has the fault {:?}", faults[0]);

    let made_by = &format!("policy {}, {}", named.name, solution.method);
    let outcome = summary::outcome(shop, schedule.makespan(), solution.lower_bound);
    let outcome = format!("{outcome}; {made_by}");
    match args.format {
        Format::Text => terminal::print(Summary { shop, solution: &solution, made_by, now })?,
        Format::Json => {
            let fields = json_fields(shop, &solution, &named.name, now);
            print_with(|out| shop.write_json(schedule, &fields, out))?;
        }
        Format::Csv => {
            terminal::note(&outcome);
            print_with(|out| shop.write_csv(schedule, out))?;
        }
    }
    if let Some(file) = &args.gantt {
        let chart = Chart { shop, schedule, title: &args.shop.title(), subtitle: &outcome, now };
        file.write(&chart).with_context(|| file.path().display().to_string())?;
    }
    Ok(())
}

fn json_fields(
    shop: &Shop,
    solution: &Solution,
    policy: &str,
    now: Option<Time>,
) -> Vec<(&'static str, String)> {
    let text = |text: &str| Value::from(text).to_string();
    let mut fields = vec![
        ("lower_bound", shop.time(solution.lower_bound).to_string()),
        ("optimal", solution.is_optimal().to_string()),
        ("policy", text(policy)),
        ("method", text(&solution.method.to_string())),
    ];
    fields.extend(shop.unit().map(|unit| ("unit", text(unit))));
    fields.extend(now.map(|now| ("now", shop.time(now).to_string())));
    fields
}

fn print_with(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<()> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    terminal::print(String::from_utf8(bytes)?)
}
