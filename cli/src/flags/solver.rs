//! The flags that `solve` and `eval` share, and the solvers that they become.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use jssp_api::{NamedSolver, Note, SolverChoice};
use jssp_common::{ActionSet, Rule};
use jssp_solver::Method;

use super::values::{one_of, parse_count, parse_duration};
use crate::errors::bad_input;
use crate::terminal::note;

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
        match (self.samples, self.time_limit, self.iterations) {
            (Some(count), _, _) => Method::Samples(count),
            (_, Some(limit), _) => Method::TimeLimit(limit),
            (_, _, Some(count)) => Method::Iterations(count),
            (None, None, None) => Method::Greedy,
        }
    }

    /// One for each rule, then one for each model.
    pub fn solvers(&self) -> Result<Vec<NamedSolver>> {
        let choice = SolverChoice {
            rules: self.rule.clone(),
            models: self.model.clone(),
            actions: self.actions,
            method: self.method(),
            seed: self.seed,
        };
        if choice.may_leave_actions() {
            note(Note::Warning(
                "--actions shapes only the first schedules: the search may leave that set".into(),
            ));
        }
        Ok(choice.solvers()?)
    }

    /// The only solver, for a command that cannot use several.
    pub fn solver(&self) -> Result<NamedSolver> {
        let mut solvers = self.solvers()?;
        if solvers.len() != 1 {
            return Err(bad_input("give one --model or one --rule; `jssp eval` compares several"));
        }
        Ok(solvers.remove(0))
    }
}
