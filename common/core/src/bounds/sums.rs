//! Bounds on the objectives that add a term for each job.
//!
//! Every job costs at least what it would alone. On top of that comes the most that the queue at
//! any one machine must add.

use std::collections::BinaryHeap;

use super::uncontended::{Uncontended, Visit};
use crate::calendar::Calendar;
use crate::elements::{JobId, Time, Value};
use crate::instance::Instance;
use crate::objective::Objective;

/// How often the jobs that seem early are dropped from a tardiness bound, to try it again.
const ROUNDS: usize = 8;

pub(super) fn bound(instance: &Instance, uncontended: &Uncontended) -> Value {
    let own_cost = |job: JobId| instance.cost(job, uncontended.completions[job.index()]);
    let mut most_added = 0;
    for (machine, visits) in instance.machines().zip(uncontended.visits(instance)) {
        let mut jobs = one_visit_for_each_job(&visits);
        jobs.retain(|visit| instance.weight(visit.job) > 0);
        if instance.objective().needs_due_dates() {
            jobs.retain(|visit| instance.due(visit.job).is_some());
        }
        let added = if instance.objective() == Objective::LateJobs {
            // A job that is late even alone is counted already.
            jobs.retain(|visit| own_cost(visit.job) == 0);
            least_late_weight(instance, instance.calendar(machine), jobs)
        } else {
            least_queueing_cost(instance, jobs, own_cost)
        };
        most_added = most_added.max(added);
    }
    instance.jobs().map(own_cost).sum::<Value>() + most_added
}

/// Merges each job's visits into one, with the head of the first and the tail of the last.
fn one_visit_for_each_job(visits: &[Visit]) -> Vec<Visit> {
    let mut merged = Vec::new();
    for own in visits.chunk_by(|one, other| one.job == other.job) {
        let work = own.iter().map(|visit| visit.work).sum();
        merged.push(Visit { work, tail: own[own.len() - 1].tail, ..own[0] });
    }
    merged
}

/// What one machine adds to the flow time or the tardiness of its `jobs`.
///
/// Smith's order, by work per weight, gives the least weighted sum of completions. Tardiness is at
/// least the weighted sum of completion minus due date, over any subset of the jobs.
fn least_queueing_cost(
    instance: &Instance,
    mut jobs: Vec<Visit>,
    own_cost: impl Fn(JobId) -> Value,
) -> Value {
    let weight = |visit: &Visit| i128::from(instance.weight(visit.job));
    jobs.sort_by(|a, b| (i128::from(a.work) * weight(b)).cmp(&(i128::from(b.work) * weight(a))));
    let origin = |job| match instance.objective() {
        Objective::FlowTime => instance.release(job),
        _ => instance.due(job).unwrap_or(0),
    };
    let mut best = 0;
    for _ in 0..ROUNDS {
        let mut time = jobs.iter().map(|visit| visit.head).min().unwrap_or(0);
        let mut sum = 0i128;
        let count = jobs.len();
        // One pass both adds up this round's bound and picks the jobs of the next round.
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
fn least_late_weight(instance: &Instance, calendar: &Calendar, mut jobs: Vec<Visit>) -> Value {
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
