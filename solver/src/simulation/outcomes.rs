//! What came of the runs of a simulation.

use jssp_common::JobId;

/// What came of each run, in the instance's units.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcomes {
    /// The jobs' completions, run after run.
    completions: Vec<f64>,
    values: Vec<f64>,
}

impl Outcomes {
    pub(super) fn new(completions: Vec<f64>, values: Vec<f64>) -> Self {
        Self { completions, values }
    }

    /// The number of runs.
    pub fn runs(&self) -> usize {
        self.values.len()
    }

    /// Each run's value of the objective. A flow time counts from the delayed release.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each run's last completion.
    pub fn makespans(&self) -> Vec<f64> {
        self.by_run().map(|run| run.iter().copied().fold(0.0, f64::max)).collect()
    }

    /// One job's completion in each run.
    pub fn completions(&self, job: JobId) -> Vec<f64> {
        self.by_run().map(|run| run[job.index()]).collect()
    }

    fn by_run(&self) -> impl Iterator<Item = &[f64]> {
        self.completions.chunks(self.completions.len() / self.runs())
    }
}
