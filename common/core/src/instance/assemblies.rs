//! Jobs that come after others: their order, and what an assembly asks of its components.

use super::classic::Instance;
use super::error::InvalidInstance;
use super::extras::Demand;
use crate::elements::JobId;

impl Instance {
    /// The jobs that must be complete before `job` starts.
    #[inline]
    pub fn after(&self, job: JobId) -> &[JobId] {
        self.extras.after.get(job.index())
    }

    /// The jobs that come [`Self::after`] this one.
    #[inline]
    pub fn followers(&self, job: JobId) -> &[JobId] {
        self.extras.followers.get(job.index())
    }

    /// Every job, each later than those that it comes [`Self::after`].
    pub fn jobs_in_order(&self) -> Vec<JobId> {
        // Kahn's topological sort. Per job, how many of its components are not listed yet.
        let mut unlisted: Vec<_> = self.jobs().map(|job| self.after(job).len()).collect();
        let mut order: Vec<_> = self.jobs().filter(|job| unlisted[job.index()] == 0).collect();
        let mut visited = 0;
        while let Some(&job) = order.get(visited) {
            visited += 1;
            for &follower in self.followers(job) {
                unlisted[follower.index()] -= 1;
                if unlisted[follower.index()] == 0 {
                    order.push(follower);
                }
            }
        }
        order
    }

    /// The due date, weight and tail that a job has once its assemblies are counted in.
    #[inline]
    #[doc(hidden)]
    pub fn demand(&self, job: JobId) -> Demand {
        match self.extras.demands.get(job.index()) {
            Some(&demand) => demand,
            None => Demand { due: self.due(job), weight: self.weight(job), tail: 0 },
        }
    }

    /// Passes each assembly's demand back to its components, or names a cycle.
    pub(super) fn find_demands(&self) -> Result<Vec<Demand>, InvalidInstance> {
        let order = self.jobs_in_order();
        if order.len() < self.job_count() {
            return Err(InvalidInstance::Cycle(self.find_cycle(&order)));
        }
        let mut demands: Vec<_> = self.jobs().map(|job| self.demand(job)).collect();
        for &job in order.iter().rev() {
            let length = self.time_left(self.first_operation(job));
            let assembly = demands[job.index()];
            for component in self.after(job) {
                let demand = &mut demands[component.index()];
                if let Some(due) = assembly.due {
                    let needed_by = due - length;
                    demand.due = Some(demand.due.map_or(needed_by, |own| own.min(needed_by)));
                }
                demand.weight = demand.weight.max(assembly.weight);
                demand.tail = demand.tail.max(assembly.tail + length);
            }
        }
        Ok(demands)
    }

    /// A cycle among the jobs that are missing from `ordered`. Each of them comes after another
    /// such job, so a walk from one to the next must return to a job that it has passed.
    fn find_cycle(&self, ordered: &[JobId]) -> Vec<JobId> {
        let mut is_missing = vec![true; self.job_count()];
        for job in ordered {
            is_missing[job.index()] = false;
        }
        let mut walk = Vec::new();
        let mut position_in_walk = vec![None; self.job_count()];
        let mut next = self.jobs().find(|job| is_missing[job.index()]);
        while let Some(job) = next {
            if let Some(position) = position_in_walk[job.index()] {
                return walk.split_off(position);
            }
            position_in_walk[job.index()] = Some(walk.len());
            walk.push(job);
            next = self.after(job).iter().copied().find(|job| is_missing[job.index()]);
        }
        walk
    }
}
