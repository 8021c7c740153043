//! What a plan's file says, in the terms of its shop.

use std::collections::HashMap;

use jssp_core::{JobId, MachineId, Placement, Time};

use crate::messages::Place;
use crate::shop::{Amount, Decimal, Label, Labels, Names, Shop};

/// What a schedule's file says, right or wrong, in its shop's ticks.
///
/// Jobs, machines and steps that the shop does not have are numbered after the shop's own.
#[derive(Clone, Debug, Default)]
pub struct ScheduleFile {
    pub(super) placements: Vec<Placement>,
    pub(super) makespan: Option<Time>,
    pub(super) contradictions: Vec<String>,
    /// The names and steps in the file that the shop does not have.
    foreign_jobs: Names,
    foreign_machines: Names,
    foreign_steps: HashMap<(JobId, usize), Decimal>,
}

/// Which of its job's operations an entry is.
pub(super) enum Position {
    /// Its position in the job, from 0.
    Operation(u32),
    /// Its step, with both readings if it is written such as `1,000`.
    Step([Decimal; 2]),
}

impl ScheduleFile {
    /// The operations, in the file's order.
    pub fn placements(&self) -> &[Placement] {
        &self.placements
    }

    /// The makespan, if the file states one.
    pub fn stated_makespan(&self) -> Option<Time> {
        self.makespan
    }

    /// Each place where a time and its date disagree, as when only one of them was edited. The
    /// placements follow the times.
    pub fn contradictions(&self) -> &[String] {
        &self.contradictions
    }

    /// The label of a job of this file or of its `shop`.
    pub fn job<'a>(&'a self, shop: &'a Shop, job: JobId) -> Label<'a> {
        label(&shop.jobs, &self.foreign_jobs, job.0)
    }

    /// The label of a machine of this file or of its `shop`.
    pub fn machine<'a>(&'a self, shop: &'a Shop, machine: MachineId) -> Label<'a> {
        label(&shop.machines, &self.foreign_machines, machine.0)
    }

    /// The step that this file gives an operation, if the shop's job has no such step.
    pub fn foreign_step(&self, job: JobId, operation: usize) -> Option<Decimal> {
        self.foreign_steps.get(&(job, operation)).copied()
    }

    /// The operation of a job that has this step. A step that it lacks gets a number of its own.
    fn operation_at(&mut self, shop: &Shop, job: JobId, readings: [Decimal; 2]) -> usize {
        if job.index() < shop.instance().job_count()
            && let Some(operation) =
                readings.into_iter().find_map(|step| shop.operation_at(job, step))
        {
            return operation;
        }
        let operation = shop.instance().operations().len() + self.foreign_steps.len();
        self.foreign_steps.insert((job, operation), readings[0]);
        operation
    }

    /// Adds a placement that still lacks its times.
    pub(super) fn add(&mut self, shop: &Shop, job: &str, position: Position, machine: &str) {
        let job = JobId(number(&shop.jobs, &mut self.foreign_jobs, job));
        let operation = match position {
            Position::Operation(operation) => operation as usize,
            Position::Step(readings) => self.operation_at(shop, job, readings),
        };
        let machine = MachineId(number(&shop.machines, &mut self.foreign_machines, machine));
        self.placements.push(Placement { job, operation, machine, start: 0, end: 0 });
    }
}

/// The number of a label. One that the shop does not know is numbered after those that it does.
fn number(known: &Labels, foreign: &mut Names, label: &str) -> u32 {
    known.find(label).unwrap_or_else(|| known.len() as u32 + foreign.intern(label))
}

/// The inverse of [`number`].
fn label<'a>(known: &'a Labels, foreign: &'a Names, position: u32) -> Label<'a> {
    match (position as usize).checked_sub(known.len()) {
        Some(beyond) => Label::Name(&foreign.all()[beyond]),
        None => known.get(position),
    }
}

/// A start or an end as its file gives it: as a time, as a date, or as both. Each is in the shop's
/// unit, counted from the shop's start.
#[derive(Clone, Copy)]
pub(super) struct WrittenMoment {
    pub place: Place,
    pub time: Option<Amount>,
    pub date: Option<Amount>,
}

/// A file whose operations are known, but whose times are not yet in ticks.
#[derive(Default)]
pub(super) struct DraftPlan {
    pub file: ScheduleFile,
    /// The start and then the end of each of the file's placements.
    pub moments: Vec<WrittenMoment>,
    pub makespan: Option<Decimal>,
}
