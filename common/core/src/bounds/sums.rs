//! Bounds on the objectives that add a term for each job.
//!
//! Every job costs at least what it would alone. On top of that comes the most that the queue at
//! any one machine must add.

use std::collections::BinaryHeap;

use super::{Alone, Visit};
use crate::{Calendar, Instance, JobId, Objective, Time, Value};

/// How often the jobs that seem early are dropped from a tardiness bound, to try it again.
const ROUNDS: usize = 8;

pub(super) fn bound(instance: &Instance, alone: &Alone) -> Value {
    let own_cost = |job: JobId| instance.cost(job, alone.completions[job.index()]);
    let added = |(machine, visits): (_, Vec<Visit>)| {
        // A job's visits as one, which ends with the last of them.
        let merge = |all: &[Visit]| Visit {
            work: all.iter().map(|visit| visit.work).sum(),
            tail: all[all.len() - 1].tail,
            ..all[0]
        };
        let mut jobs: Vec<_> = visits.chunk_by(|a, b| a.job == b.job).map(merge).collect();
        jobs.retain(|visit| instance.weight(visit.job) > 0);
        if instance.objective().needs_due_dates() {
            jobs.retain(|visit| instance.due(visit.job).is_some());
        }
        if instance.objective() == Objective::LateJobs {
            jobs.retain(|visit| own_cost(visit.job) == 0);
            return crowded_out(instance, instance.calendar(machine), jobs);
        }
        queueing(instance, jobs, own_cost)
    };
    let added = instance.machines().zip(alone.visits(instance)).map(added).max();
    instance.jobs().map(own_cost).sum::<Value>() + added.unwrap_or(0)
}

/// What one machine adds to the flow time or the tardiness of its `jobs`.
///
/// Smith's order, by work per weight, gives the least weighted sum of completions. Tardiness is at
/// least the weighted sum of completion minus due date, over any subset of the jobs.
fn queueing(instance: &Instance, mut jobs: Vec<Visit>, own_cost: impl Fn(JobId) -> Value) -> Value {
    let weight = |visit: &Visit| i128::from(instance.weight(visit.job));
    jobs.sort_by(|a, b| (i128::from(a.work) * weight(b)).cmp(&(i128::from(b.work) * weight(a))));
    let origin = |job| match instance.objective() {
        Objective::FlowTime => instance.release(job),
        _ => instance.due(job).unwrap_or(0),
    };
    let mut best = 0;
    for _ in 0..ROUNDS {
        let mut time = jobs.iter().map(|visit| visit.head).min().unwrap_or(0);
        let (mut sum, count) = (0i128, jobs.len());
        jobs.retain(|visit| {
            time += visit.work;
            let cost = weight(visit) * i128::from(time + visit.tail - origin(visit.job));
            let added = cost - i128::from(own_cost(visit.job));
            sum = sum.saturating_add(added);
            // Leaving a job out also lets the later ones through sooner, so only a clear gain pays.
            added > -weight(visit) * i128::from(visit.work) * count as i128 / 4
        });
        best = best.max(sum);
        if jobs.len() == count {
            break;
        }
    }
    best as Value
}

/// The least weight of `jobs` that one machine makes late. Moore and Hodgson's method gives their
/// number: take the jobs by deadline, and drop the longest whenever one is missed.
fn crowded_out(instance: &Instance, calendar: &Calendar, mut jobs: Vec<Visit>) -> Value {
    let deadline = |visit: &Visit| instance.due(visit.job).unwrap_or(Time::MAX) - visit.tail;
    jobs.sort_by_key(deadline);
    let mut clock = calendar.clock(jobs.iter().map(|visit| visit.head).min().unwrap_or(0));
    let mut on_time = BinaryHeap::new();
    for visit in &jobs {
        on_time.push(visit.work);
        clock += visit.work;
        if clock > calendar.clock(deadline(visit)) {
            clock -= on_time.pop().unwrap_or(0);
        }
    }
    let mut weights: Vec<_> = jobs.iter().map(|visit| instance.weight(visit.job)).collect();
    weights.sort_unstable();
    weights[..jobs.len() - on_time.len()].iter().sum()
}
