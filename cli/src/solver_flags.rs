//! The flags that `solve` and `eval` share, and the solvers that they become.

use std::fmt::Display;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use jssp_api::{NamedSolver, Note, SolverChoice};
use jssp_common::{ActionSet, Rule, Value};
use jssp_solver::Method;

use crate::process::{bad_input, cancel_on_signal, parse_duration};
use crate::terminal::{Progress, note};

/// Parses one of `choices` by name, and lists them in the help and the completions.
pub fn one_of<T>(choices: &'static [T]) -> impl TypedValueParser<Value = T>
where
    T: Copy + Into<&'static str> + std::str::FromStr<Err = jssp_common::UnknownName> + Send + Sync,
{
    PossibleValuesParser::new(choices.iter().map(|&choice| choice.into()))
        .try_map(|name| name.parse())
}

pub fn parse_count<T: std::str::FromStr>(text: &str) -> Result<T, &'static str> {
    text.parse().map_err(|_| "it must be a whole number from 1")
}

#[derive(clap::Args)]
pub struct SolverFlags {
    /// A model file, or a built-in model: `default` for classic shops, `shop` for real ones, or
    /// `paper`. If nothing is named, the one that fits is used
    #[arg(long, value_name = "FILE")]
    model: Vec<PathBuf>,
    /// A priority rule
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = one_of(Rule::ALL))]
    rule: Vec<Rule>,
    /// The candidates at each step [default: the rule's or the model's own]
    #[arg(long, value_name = "SET", value_parser = one_of(ActionSet::ALL))]
    actions: Option<ActionSet>,
    /// Keep the best of N passes: the greedy one and N - 1 sampled ones
    #[arg(long, value_name = "N", conflicts_with = "time_limit", value_parser = parse_count::<NonZeroUsize>)]
    samples: Option<NonZeroUsize>,
    /// Improve the schedule by tabu search for this long, such as 500ms or 10s; the first pass
    /// always completes
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    time_limit: Option<Duration>,
    /// Improve the schedule by N moves of that search; a seed then repeats it exactly, on any
    /// number of threads
    #[arg(long, value_name = "N", conflicts_with_all = ["samples", "time_limit"],
        value_parser = parse_count::<NonZeroU64>)]
    iterations: Option<NonZeroU64>,
    /// The seed of the samples, the search and the `random` rule
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
}

impl SolverFlags {
    pub fn method(&self) -> Method {
        let method = self.samples.map(Method::Samples).or(self.time_limit.map(Method::TimeLimit));
        method.or(self.iterations.map(Method::Iterations)).unwrap_or_default()
    }

    /// One for each rule, then one for each model.
    pub fn solvers(&self) -> Result<Vec<NamedSolver>> {
        let (rules, models) = (self.rule.clone(), self.model.clone());
        let (actions, method, seed) = (self.actions, self.method(), self.seed);
        let choice = SolverChoice { rules, models, actions, method, seed };
        if choice.may_leave_actions() {
            note(Note::Warning(
                "--actions shapes only the first schedules: the search may leave that set".into(),
            ));
        }
        Ok(choice.solvers()?)
    }

    /// The only solver, for a command that cannot use several.
    pub fn solver(&self) -> Result<NamedSolver> {
        let only = <[_; 1]>::try_from(self.solvers()?).map(|[solver]| solver);
        only.map_err(|_| bad_input("give one --model or one --rule; `jssp eval` compares several"))
    }

    /// Runs `solve` with the two arguments that [`jssp_api::Task::solve_watched`] needs. If it is
    /// more than a greedy pass, shows its progress, with values as `show` writes them, and lets
    /// Ctrl-C end it early.
    pub fn watch<T, D: Display>(
        &self,
        show: impl Fn(Value) -> D + Sync,
        solve: impl FnOnce(&AtomicBool, &(dyn Fn(Value) + Sync)) -> T,
    ) -> Result<T> {
        if self.method() == Method::Greedy {
            return Ok(solve(&AtomicBool::new(false), &|_| ()));
        }
        let (cancelled, started) = (cancel_on_signal()?, Instant::now());
        let (best, found) = (AtomicI64::new(Value::MAX), AtomicI64::new(0));
        let done = || match (self.samples, self.time_limit) {
            (Some(count), _) => Some(found.load(Ordering::Relaxed) as f64 / count.get() as f64),
            (_, limit) => limit.map(|limit| started.elapsed().div_duration_f64(limit)),
        };
        let status = || match best.load(Ordering::Relaxed) {
            Value::MAX => "making the first schedule".to_owned(),
            best => format!("best {} (Ctrl-C takes it)", show(best)),
        };
        std::thread::scope(|scope| {
            let (_running, finished) = mpsc::channel::<()>();
            scope.spawn(move || {
                let progress = Progress::start();
                while finished.recv_timeout(Duration::from_millis(100))
                    == Err(RecvTimeoutError::Timeout)
                {
                    match done() {
                        Some(done) => progress.report(done.min(1.0), status()),
                        None => progress.say(status()),
                    }
                }
            });
            Ok(solve(&cancelled, &|value| {
                best.fetch_min(value, Ordering::Relaxed);
                found.fetch_add(1, Ordering::Relaxed);
            }))
        })
    }
}
