//! `jssp simulate`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
use clap::builder::{PathBufValueParser, TypedValueParser};
use jssp_api::{PlanOrPolicy, SimulationSettings, SolverChoice};
use jssp_common::Rule;
use jssp_solver::Disturbances;

use crate::flags::output_files::{ChartFile, refuse_overwriting, write_file};
use crate::flags::shop::ShopFlags;
use crate::flags::values::{one_of, parse_count};
use crate::terminal::{self, ProgressBar};

#[derive(clap::Args)]
pub struct Args {
    /// Keep the machines and the order of this schedule
    #[arg(long, value_name = "FILE", group = "dispatcher")]
    plan: Option<PathBuf>,
    /// Let this model decide as things happen [default: the built-in model that fits]
    #[arg(long, value_name = "FILE", group = "dispatcher")]
    model: Option<PathBuf>,
    /// Let this priority rule decide as things happen
    #[arg(long, value_name = "NAME", group = "dispatcher", value_parser = one_of(Rule::ALL))]
    rule: Option<Rule>,
    /// Vary each duration by a log-normal factor with this coefficient of variation, such as 0.2
    #[arg(long, value_name = "CV", default_value_t = 0.0, allow_negative_numbers = true)]
    noise: f64,
    /// Let machines fail: the mean times to a failure and of a repair, in the shop's unit of time
    #[arg(long, value_name = "MEAN_UP:MEAN_REPAIR", value_parser = parse_breakdowns)]
    breakdowns: Option<(f64, f64)>,
    /// Delay each release by an exponential time with this mean, in the shop's unit of time
    #[arg(long, value_name = "T", default_value_t = 0.0, allow_negative_numbers = true)]
    arrival_noise: f64,
    /// How often to play the shop
    #[arg(long, value_name = "N", default_value = "1000", value_parser = parse_count::<NonZeroUsize>)]
    runs: NonZeroUsize,
    /// The seed of the disturbances, which are the same for every plan, model and rule
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Also draw each job's completions: as an image if FILE ends in .svg, as a page if in .html
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath,
        value_parser = PathBufValueParser::new().try_map(ChartFile::new))]
    chart: Option<ChartFile>,
    #[command(flatten)]
    shop: ShopFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A summary, with the jobs that are most at risk
    Text,
    /// Everything, for programs
    Json,
    /// A row for each job, for spreadsheets
    Csv,
}

/// The mean time to a failure, and the mean time of a repair.
fn parse_breakdowns(text: &str) -> Result<(f64, f64), &'static str> {
    if let Some((up, repair)) = text.split_once(':')
        && let (Ok(up), Ok(repair)) = (up.trim().parse(), repair.trim().parse())
    {
        return Ok((up, repair));
    }
    Err("write two numbers in the shop's unit of time, such as 480:30")
}

pub fn run(args: Args) -> Result<()> {
    let files = args.shop.files();
    let plan = args.plan.as_deref();
    if let Some(chart) = &args.chart {
        let inputs: Vec<_> = files.paths().chain(plan).collect();
        refuse_overwriting("--chart", &chart.path, &inputs)?;
    }
    let settings = args.settings()?;
    let shop = args.shop.read(plan)?;
    let bar = ProgressBar::start();
    let on_progress = |done| bar.report(done, "simulating");
    let outlook =
        settings.simulate(shop, &terminal::note, &AtomicBool::new(false), &on_progress)?;
    drop(bar);
    terminal::print(match args.format {
        Format::Text => outlook.summary(),
        Format::Json => outlook.json(),
        Format::Csv => outlook.csv(),
    })?;
    if let Some(chart) = &args.chart {
        write_file(&chart.path, outlook.chart(chart.kind, &files.title()).as_bytes())?;
    }
    Ok(())
}

impl Args {
    fn settings(&self) -> Result<SimulationSettings> {
        let dispatcher = if let Some(plan) = self.plan.as_deref() {
            PlanOrPolicy::Plan(plan.into())
        } else {
            let mut choice = SolverChoice::default();
            choice.rules.extend(self.rule);
            choice.models.extend(self.model.clone());
            PlanOrPolicy::Policy(choice.solvers()?.remove(0))
        };
        let mut disturbances = Disturbances::default();
        disturbances.noise = self.noise;
        disturbances.arrival_noise = self.arrival_noise;
        disturbances.breakdowns = self.breakdowns;
        Ok(SimulationSettings { dispatcher, disturbances, runs: self.runs, seed: self.seed })
    }
}
