//! The spreads of the objective and of each job's completion.

use jssp_common::formats::{LocalTime, Shop};
use jssp_common::{JobId, Time};
use jssp_solver::{Disturbances, Outcomes};

use super::spread::Spread;

/// What a simulation was asked to do.
#[derive(Clone, Debug)]
pub struct Conditions {
    /// The plan or the policy, in a phrase.
    pub dispatcher: String,
    /// In the shop's own unit of time.
    pub disturbances: Disturbances,
    pub seed: u64,
}

/// How one job fared.
#[derive(Clone, Debug)]
pub struct JobOutlook {
    pub job: JobId,
    /// In ticks.
    pub completion: Spread,
    /// The share of the runs in which it met its due date, if it has one.
    pub on_time: Option<f64>,
}

/// What a simulation found.
#[derive(Clone, Debug)]
pub struct Outlook {
    pub(super) shop: Shop,
    pub(super) conditions: Conditions,
    pub(super) runs: usize,
    /// In the shop's own unit.
    pub(super) makespan: Spread,
    /// In the shop's own unit.
    pub(super) objective: Spread,
    pub(super) jobs: Vec<JobOutlook>,
}

impl Outlook {
    pub(crate) fn new(shop: Shop, conditions: Conditions, outcomes: &Outcomes) -> Self {
        let runs = outcomes.runs();
        let mut jobs = Vec::new();
        for job in shop.instance().jobs() {
            let completions = outcomes.completions(job);
            let on_time = shop.instance().due(job).map(|due| {
                let timely = completions.iter().filter(|&&completion| completion <= due as f64);
                timely.count() as f64 / runs as f64
            });
            jobs.push(JobOutlook { job, completion: Spread::of(completions), on_time });
        }
        let makespan = Spread::of(outcomes.makespans()).in_units(shop.time_as_f64(1));
        let objective = Spread::of(outcomes.values().to_vec()).in_units(shop.value_as_f64(1));
        Self { shop, conditions, runs, makespan, objective, jobs }
    }

    /// The date of a time that may lie between two ticks, if the shop has a start.
    pub(super) fn moment(&self, ticks: f64) -> Option<LocalTime> {
        let before = self.shop.moment(ticks.floor() as Time)?.seconds();
        let after = self.shop.moment(ticks.ceil() as Time)?.seconds();
        LocalTime::from_seconds(before + ((after - before) as f64 * ticks.fract()).round() as i64)
    }

    /// At most `count` jobs, the least likely to be on time first. Those without a due date come
    /// last, and of two equals the one that completes later comes first.
    pub(super) fn riskiest(&self, count: usize) -> Vec<&JobOutlook> {
        let safety = |job: &JobOutlook| job.on_time.unwrap_or(f64::INFINITY);
        let mut jobs: Vec<_> = self.jobs.iter().collect();
        jobs.sort_by(|a, b| {
            let safer_last = safety(a).total_cmp(&safety(b));
            let later_first = b.completion.p90.total_cmp(&a.completion.p90);
            safer_last.then(later_first)
        });
        jobs.truncate(count);
        jobs
    }
}
