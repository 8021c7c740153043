//! Instances that are cut out of a schedule in which no machine is ever idle.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::size::Size;
use crate::elements::{Job, MachineId, Operation, Time};
use crate::random::Rng;

const OPERATIONS_PER_JOB: usize = 5;
const MEAN_DURATION: usize = 50;

/// A piece of one machine's time, which becomes an operation. Pieces sort by their start.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Piece {
    start: usize,
    end: usize,
    machine: MachineId,
}

/// Chains the pieces into jobs: each piece, by start, opens a job or continues one that is free.
pub(super) fn packed_jobs(size: Size, rng: &mut Rng) -> Vec<Job> {
    let pieces = cut_machine_time(size, rng);
    let mut jobs = Vec::new();
    let mut free_jobs = Vec::new();
    // The other open jobs, by the end of their last operation.
    let mut busy_jobs = BinaryHeap::new();
    for (position, piece) in pieces.iter().enumerate() {
        let unopened = size.jobs() - jobs.len();
        // With too few jobs to keep every machine busy, the one that ends first has to do.
        while let Some(&Reverse((end, job))) = busy_jobs.peek()
            && (end <= piece.start || (free_jobs.is_empty() && unopened == 0))
        {
            busy_jobs.pop();
            free_jobs.push(job);
        }
        // A new job has twice its fair chance, so that all jobs are open well before the end.
        let pieces_left = pieces.len() - position;
        let job = if free_jobs.is_empty() || rng.below(pieces_left) < 2 * unopened {
            jobs.push(Job::default());
            jobs.len() - 1
        } else {
            free_jobs.swap_remove(rng.below(free_jobs.len()))
        };
        let duration = (piece.end - piece.start) as Time;
        jobs[job].operations.push(Operation { machine: piece.machine, duration });
        busy_jobs.push(Reverse((piece.end, job)));
    }
    jobs
}

/// Cuts the same span of time into random pieces on every machine, and sorts them.
fn cut_machine_time(size: Size, rng: &mut Rng) -> Vec<Piece> {
    let per_machine = (OPERATIONS_PER_JOB * size.jobs()).div_ceil(size.machines()).min(size.jobs());
    let horizon = MEAN_DURATION * per_machine;
    let mut pieces = Vec::new();
    for machine in (0..size.machines() as u32).map(MachineId) {
        let mut cuts = vec![0, horizon];
        for _ in 1..per_machine {
            cuts.push(1 + rng.below(horizon - 1));
        }
        cuts.sort_unstable();
        for pair in cuts.windows(2) {
            pieces.push(Piece { start: pair[0], end: pair[1], machine });
        }
    }
    pieces.sort_unstable();
    pieces
}
