//! Priority rules: the baselines that need no training.

use crate::internal::named_enum;
use crate::random::mix;
use crate::{ActionSet, Instance, JobId, Objective, OperationId, Time};

named_enum! {
    /// A priority rule. Ties go to the lowest job.
    ///
    /// "Work left" includes the candidate, the job's waits, and the assemblies that wait for it. A
    /// component is due in time for those, and has the largest of their weights and its own.
    Rule, "rule" {
        /// Shortest operation first.
        Spt = "spt",
        /// Longest operation first.
        Lpt = "lpt",
        /// Most work left.
        Mwkr = "mwkr",
        /// Most operations left.
        Mor = "mor",
        /// Smallest (the job's work up to and including the candidate) / (work left).
        FddMwkr = "fdd-mwkr",
        /// Smallest (earliest start + work left) / (work left): Hoss, Link and Klarmann's variant.
        FddMwkrPaper = "fdd-mwkr-paper",
        /// The job that has been ready for longest.
        Fifo = "fifo",
        /// Any candidate, with equal chances.
        Random = "random",
        /// Earliest due date. Jobs without one come last, and ties go to the most work left.
        Edd = "edd",
        /// Apparent tardiness cost, after Vepsalainen and Morton (1987): weight per unit of work,
        /// discounted by the job's slack and its changeover. For the number of late jobs it gives
        /// up on those that cannot be on time, and for the flow time no job has slack.
        Atc = "atc",
    }
}

/// What a rule knows of a job's next operation.
pub(crate) struct Waiting {
    pub job: JobId,
    pub operation: OperationId,
    /// Since when the job has been ready.
    pub ready: Time,
    pub start: Time,
    pub end: Time,
    pub duration: Time,
    /// The working time that its machine loses before the start, to a changeover or by waiting.
    pub delay: Time,
}

/// The rank of a job that the objective does not care about, above that of any other.
const UNHURRIED: f64 = 1e20;
/// `atc` adds this share of a job's later work to the operation's, which favours finishing jobs.
/// This and the other numbers of `atc` did best on generated shops of 15 to 100 jobs.
const LATER_WORK: f64 = 0.2;
/// A mean duration of a machine's lost time divides a job's priority by e to this power.
const DELAY_RATE: f64 = 4.0;

impl Rule {
    /// The rule that does best on generated shops with this objective.
    pub fn suited_to(instance: &Instance) -> Self {
        match instance.objective() {
            Objective::Tardiness | Objective::LateJobs if instance.has_due_dates() => Self::Atc,
            Objective::FlowTime => Self::Atc,
            _ => Self::Mwkr,
        }
    }

    /// The candidates on which it does best: `ready` if it weighs a changeover against the rest,
    /// and otherwise `non-delay`, which avoids changeovers for it.
    pub fn actions(self) -> ActionSet {
        if self.counts_delay() { ActionSet::Ready } else { ActionSet::NonDelay }
    }

    /// Whether the order of two waiting jobs can change while they wait.
    pub(crate) fn changes_with_time(self) -> bool {
        matches!(self, Self::FddMwkrPaper | Self::Atc)
    }

    /// Whether it reads [`Waiting::delay`].
    pub(crate) fn counts_delay(self) -> bool {
        self == Self::Atc
    }

    /// Smaller goes first. Times are at most 2^53, so they convert exactly.
    #[inline(always)]
    pub(crate) fn rank(self, instance: &Instance, waiting: &Waiting) -> f64 {
        let &Waiting { job, operation, ready, start, duration, delay, .. } = waiting;
        let left = || (instance.time_left(operation) + instance.demand(job).tail) as f64;
        match self {
            Self::Spt => duration as f64,
            Self::Lpt => -duration as f64,
            Self::Mwkr => -left(),
            Self::Mor => -((instance.span(job).end - operation.index()) as f64),
            Self::FddMwkr => {
                let first = OperationId(instance.span(job).start as u32);
                let done = instance.time_left(first) - instance.time_left(operation);
                // A job with no work left holds nobody up.
                if left() == 0.0 { 0.0 } else { (done + duration) as f64 / left() }
            }
            Self::FddMwkrPaper => (start as f64 + left()) / (left() + 1e-9),
            Self::Fifo => ready as f64,
            // A simulator draws the pick itself. This only orders a long queue.
            Self::Random => mix(0, operation.0.into()) as f64,
            Self::Edd => match instance.demand(job).due {
                Some(due) => due as f64 + 0.5 / (1.0 + left()),
                None => UNHURRIED * (1.0 + 1.0 / (1.0 + left())),
            },
            Self::Atc => apparent_cost(instance, waiting).map_or_else(
                || UNHURRIED * (1.0 + 1.0 / (1.0 + left() / (1 + delay) as f64)),
                |cost| -cost,
            ),
        }
    }
}

/// The logarithm of what a job's further waiting seems to cost, per unit of the machine's time.
/// There is none if the job cannot be late, or if being later still costs nothing.
fn apparent_cost(instance: &Instance, waiting: &Waiting) -> Option<f64> {
    let &Waiting { job, operation, end, duration, delay, .. } = waiting;
    let demand = Some(instance.demand(job)).filter(|demand| demand.weight > 0)?;
    let mean = (instance.total_work() as f64 / instance.operations().len() as f64).max(1e-9);
    let later = instance.time_left(operation) - instance.operations()[operation.index()].duration;
    // Later work is expected to take `stretch` times as long, and `scale` mean durations of slack
    // divide the priority by e.
    let slack = |due: Time, stretch: Time, scale: f64| {
        (due - end - stretch * later).max(0) as f64 / (scale * mean)
    };
    let slack = match instance.objective() {
        Objective::FlowTime => 0.0,
        Objective::LateJobs => slack(demand.due.filter(|&due| end + later <= due)?, 2, 20.0),
        _ => slack(demand.due?, 1, 6.0),
    };
    let work = duration as f64 + LATER_WORK * later as f64 + mean / 100.0;
    Some((demand.weight as f64 / work).ln() - slack - DELAY_RATE * delay as f64 / mean)
}
