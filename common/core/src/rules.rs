//! Priority rules: the baselines that need no training.

use crate::elements::{JobId, OperationId, Time};
use crate::instance::Instance;
use crate::named_enum;
use crate::objective::Objective;
use crate::random::mix;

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
/// Keeps a divisor above zero.
const EPSILON: f64 = 1e-9;

// The numbers of `atc` are those that did best on generated shops of 15 to 100 jobs.

/// `atc` adds this share of a job's later work to the operation's, which favours finishing jobs.
const LATER_WORK: f64 = 0.2;
/// Each mean duration that a machine loses lowers the logarithm of a job's priority by this much.
const DELAY_RATE: f64 = 4.0;
/// The look-ahead: the slack, in mean durations, that divides a job's priority by e.
const TARDINESS_LOOK_AHEAD: f64 = 6.0;
const LATE_JOBS_LOOK_AHEAD: f64 = 20.0;
/// For the number of late jobs, later work is expected to take this many times its duration.
const LATE_JOBS_STRETCH: Time = 2;

impl Rule {
    /// The rule that does best on generated shops with this objective.
    pub fn suited_to(instance: &Instance) -> Self {
        match instance.objective() {
            Objective::Tardiness | Objective::LateJobs if instance.has_due_dates() => Self::Atc,
            Objective::FlowTime => Self::Atc,
            _ => Self::Mwkr,
        }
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
        let work_left = || (instance.time_left(operation) + instance.demand(job).tail) as f64;
        match self {
            Self::Spt => duration as f64,
            Self::Lpt => -duration as f64,
            Self::Mwkr => -work_left(),
            Self::Mor => -((instance.span(job).end - operation.index()) as f64),
            Self::FddMwkr => {
                let first = instance.first_operation(job);
                let done = instance.time_left(first) - instance.time_left(operation);
                // A job with no work left holds nobody up.
                if work_left() == 0.0 { 0.0 } else { (done + duration) as f64 / work_left() }
            }
            Self::FddMwkrPaper => (start as f64 + work_left()) / (work_left() + EPSILON),
            Self::Fifo => ready as f64,
            // A simulator draws the pick itself. This only orders a long queue.
            Self::Random => mix(0, operation.0.into()) as f64,
            // The fraction, below 1, sends ties to the most work left.
            Self::Edd => match instance.demand(job).due {
                Some(due) => due as f64 + 0.5 / (1.0 + work_left()),
                None => unhurried_rank(work_left()),
            },
            Self::Atc => match apparent_cost(instance, waiting) {
                Some(cost) => -cost,
                None => unhurried_rank(work_left() / (1 + delay) as f64),
            },
        }
    }
}

/// A rank behind every job that the objective cares about. A higher `priority` still goes first.
#[inline]
fn unhurried_rank(priority: f64) -> f64 {
    UNHURRIED * (1.0 + 1.0 / (1.0 + priority))
}

/// The logarithm of what a job's further waiting seems to cost, per unit of the machine's time.
/// There is none if the job cannot be late, or if being later still costs nothing.
fn apparent_cost(instance: &Instance, waiting: &Waiting) -> Option<f64> {
    let &Waiting { job, operation, end, duration, delay, .. } = waiting;
    let demand = instance.demand(job);
    if demand.weight == 0 {
        return None;
    }
    let mean = (instance.total_work() as f64 / instance.operations().len() as f64).max(EPSILON);
    let later = instance.time_left(operation) - instance.operations()[operation.index()].duration;
    let slack_discount = match instance.objective() {
        Objective::FlowTime => 0.0,
        Objective::LateJobs => {
            let due = demand.due?;
            if end + later > due {
                return None;
            }
            let slack = (due - end - LATE_JOBS_STRETCH * later).max(0);
            slack as f64 / (LATE_JOBS_LOOK_AHEAD * mean)
        }
        _ => {
            let slack = (demand.due? - end - later).max(0);
            slack as f64 / (TARDINESS_LOOK_AHEAD * mean)
        }
    };
    // The last term keeps the work above zero.
    let work = duration as f64 + LATER_WORK * later as f64 + mean / 100.0;
    Some((demand.weight as f64 / work).ln() - slack_discount - DELAY_RATE * delay as f64 / mean)
}
