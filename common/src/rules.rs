//! Priority rules: the baselines that need no training.

use crate::names::named_enum;
use crate::{ActionSet, Candidate, Instance, Rng, Schedule, Simulator};

named_enum! {
    /// A priority rule. Ties go to the lowest job. "Work left" includes the candidate.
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
    }
}

impl Rule {
    /// Schedules a whole instance. Only [`Rule::Random`] draws from `rng`.
    pub fn dispatch(self, instance: &Instance, actions: ActionSet, rng: &mut Rng) -> Schedule {
        let mut simulator = Simulator::new(instance, actions);
        while !simulator.is_complete() {
            simulator.step(self.choose(&simulator, rng));
        }
        Schedule::new(instance, simulator.starts().to_vec())
    }

    /// The position of this rule's pick among the simulator's candidates.
    pub fn choose(self, simulator: &Simulator, rng: &mut Rng) -> usize {
        let mut best = (0, f64::INFINITY);
        for (position, candidate) in simulator.candidates().iter().enumerate() {
            let rank = self.rank(simulator, candidate, rng);
            if rank < best.1 {
                best = (position, rank);
            }
        }
        best.0
    }

    /// Smaller goes first. Times are at most 2^53, so they convert exactly.
    #[inline]
    fn rank(self, simulator: &Simulator, candidate: &Candidate, rng: &mut Rng) -> f64 {
        let (instance, job) = (simulator.instance(), candidate.job);
        let left = || instance.work_left(candidate.operation) as f64;
        match self {
            Self::Spt => candidate.duration as f64,
            Self::Lpt => -candidate.duration as f64,
            Self::Mwkr => -left(),
            Self::Mor => -(simulator.remaining(job).len() as f64),
            Self::FddMwkr => {
                let first = crate::OperationId(instance.span(job).start as u32);
                let due = instance.work_left(first) as f64 - left() + candidate.duration as f64;
                // A job with no work left holds nobody up.
                if left() == 0.0 { 0.0 } else { due / left() }
            }
            Self::FddMwkrPaper => (candidate.start as f64 + left()) / (left() + 1e-9),
            Self::Fifo => simulator.job_ready(job) as f64,
            Self::Random => rng.unit(),
        }
    }
}
