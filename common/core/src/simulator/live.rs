//! A simulator for a shop that is running, whose times are expected and not known.

use super::candidates::Candidate;
use super::stepping::Simulator;
use crate::elements::{FamilyId, JobId, MachineId, Time};

/// A [`Simulator`] whose expectations can be corrected, and whose steps can be taken back.
///
/// At each event of a running shop: [`Self::take_back`], correct the times, [`Self::requeue`], and
/// then [`Self::turn_to`] a machine and [`Self::step`] until every idle machine is decided.
#[derive(Clone, Debug)]
pub struct Live<'a> {
    simulator: Simulator<'a>,
    /// The steps that are only tried, in order.
    tried: Vec<TriedStep>,
}

/// A step, with what is needed to take it back.
#[derive(Clone, Debug)]
struct TriedStep {
    step: Candidate,
    job_ready_before: Time,
    machine_family_before: Option<FamilyId>,
}

impl<'a> Live<'a> {
    /// Takes over a simulator that has made no step.
    pub fn new(simulator: Simulator<'a>) -> Self {
        Self { simulator, tried: Vec::new() }
    }

    /// The shop as it is expected to be, after all steps.
    #[inline]
    pub fn simulator(&self) -> &Simulator<'a> {
        &self.simulator
    }

    /// Moves on to the moment `now`, at which the work so far is expected to end at `makespan`.
    pub fn expect(&mut self, now: Time, makespan: Time) {
        self.simulator.floor.now = now;
        self.simulator.floor.makespan = makespan;
    }

    /// Corrects when a job is ready for its next operation.
    #[inline]
    pub fn expect_job(&mut self, job: JobId, ready: Time) {
        self.simulator.floor.job_ready[job.index()] = ready;
    }

    /// Corrects when a machine is free.
    #[inline]
    pub fn expect_machine(&mut self, machine: MachineId, free: Time) {
        self.simulator.floor.machine_free[machine.index()] = free;
    }

    /// Makes these `jobs`, and no others, wait for their machines.
    pub fn requeue(&mut self, jobs: &[JobId]) {
        if let Simulator { floor, queues: Some(queues), .. } = &mut self.simulator {
            queues.restart(floor, jobs);
        }
    }

    /// Finds the candidates of the next decision that `machine` depends on: its own, or one at
    /// another machine that may take a job from its queue first. Some job must wait for `machine`.
    pub fn turn_to(&mut self, machine: MachineId) {
        match &mut self.simulator {
            Simulator { floor, queues: Some(queues), candidates } => {
                queues.find_candidates_near(floor, machine, candidates);
            }
            simulator => simulator.find_candidates(),
        }
    }

    /// Whether a step that is only tried comes before `candidate`, on its machine or in its job.
    pub fn rests_on_a_trial(&self, candidate: &Candidate) -> bool {
        let components = self.simulator.instance().after(candidate.job);
        self.tried.iter().any(|TriedStep { step, .. }| {
            step.machine == candidate.machine
                || step.job == candidate.job
                || components.binary_search(&step.job).is_ok()
        })
    }

    /// Schedules a candidate, for good if it `is_final`. A final step rests on no trial.
    pub fn step(&mut self, chosen: Candidate, is_final: bool) {
        let simulator = &mut self.simulator;
        if !is_final {
            self.tried.push(TriedStep {
                step: chosen,
                job_ready_before: simulator.job_ready(chosen.job),
                machine_family_before: simulator.machine_family(chosen.machine),
            });
        }
        simulator.record(&chosen);
    }

    /// Undoes the steps that were only tried. The times of machines and of assemblies are then
    /// still those of the trial, and need correcting.
    pub fn take_back(&mut self) {
        let floor = &mut self.simulator.floor;
        while let Some(tried) = self.tried.pop() {
            floor.take_back(&tried.step, tried.job_ready_before, tried.machine_family_before);
        }
    }
}
