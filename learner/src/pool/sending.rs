//! The messages that a lease becomes. An actor is sent only what it does not have yet.

use std::sync::Arc;

use jssp_proto::wire::learner_message::Body;
use jssp_proto::wire::{self, LearnerMessage};
use tonic::Status;

use super::leases::{Lease, OwnerId, Task};
use super::metrics::Metrics;
use super::state::{Connection, GradientWeights, OpenRun, OpenSolves, Outbox, Work};
use super::workload::Workload;

pub(super) fn post(outbox: &Outbox, body: Body) {
    // A stream that is closed or not being read loses its lease by leaving or by the time-out.
    let _ = outbox.try_send(Ok(LearnerMessage { body: Some(body) }));
}

/// Ends an actor's stream with `status`.
pub(super) fn close_stream(outbox: &Outbox, status: Status) {
    let _ = outbox.try_send(Err(status));
}

/// Writes to one actor, and counts the bytes.
pub(super) struct Sender<'a> {
    pub(super) connection: &'a mut Connection,
    pub(super) metrics: &'a Metrics,
}

impl Sender<'_> {
    /// Sends a lease on a task of `work`, after whatever the actor needs for it.
    pub(super) fn send_lease(&mut self, lease: Lease, work: &Work) {
        self.metrics.leases_granted.inc();
        let run = match work {
            Work::Run(run) => run,
            Work::Solves(open) => return self.send(Body::SolveLease(solve_lease(lease, open))),
        };
        self.switch_run(lease.owner, &run.workload);
        match lease.task {
            Task::Episodes(update) => self.send_episode_lease(lease, update, run),
            Task::Gradient(_) => self.send_gradient_lease(lease, run),
            Task::Validation(_) => self.send_validation_lease(lease, run),
            Task::Solves => unreachable!("a run asks for no schedules"),
        }
    }

    /// Sends the run's curriculum, unless it is the one that the actor has.
    pub(super) fn switch_run(&mut self, run: OwnerId, workload: &Workload) {
        let connection = &mut *self.connection;
        if connection.run == Some(run) {
            return;
        }
        connection.run = Some(run);
        connection.weights_version = None;
        connection.gradient_weights = None;
        let message = match workload.instances_id {
            Some(id) if !connection.kept_instances.insert(id) => workload.short_curriculum(),
            _ => workload.whole_curriculum(),
        };
        post(&connection.outbox, Body::Curriculum(message));
    }

    fn send_weights(&mut self, weights: &wire::Weights) {
        if self.connection.weights_version != Some(weights.version) {
            self.connection.weights_version = Some(weights.version);
            self.send(Body::Weights(weights.clone()));
        }
    }

    fn send_episode_lease(&mut self, lease: Lease, update: u64, run: &OpenRun) {
        let weights = &run.updates[&update].weights;
        self.send_weights(weights);
        self.send(Body::Lease(wire::Lease {
            id: lease.id,
            update,
            weights_version: weights.version,
            first_episode: lease.units.start,
            episodes: lease.units.end - lease.units.start,
            reward: run.workload.rollout_reward(),
        }));
    }

    /// The weights go within the lease, if they are new to the actor.
    fn send_gradient_lease(&mut self, lease: Lease, run: &OpenRun) {
        let open = run.gradient.as_ref().expect("a task closes with its gradient");
        let mut message = open.step.lease(lease.units, run.workload.config.reward);
        message.id = lease.id;
        let weights = Some(GradientWeights { task: lease.task, version: open.step.version });
        if self.connection.gradient_weights != weights {
            self.connection.gradient_weights = weights;
            message.model = open.model_file.clone();
        }
        self.send(Body::GradientLease(message));
        self.metrics.gradient_leases_granted.inc();
    }

    fn send_validation_lease(&mut self, lease: Lease, run: &OpenRun) {
        let open = run.validation.as_ref().expect("a task closes with its validation");
        self.send_weights(&open.weights);
        self.send(Body::ValidationLease(wire::ValidationLease {
            id: lease.id,
            weights_version: open.weights.version,
            set_size: run.workload.config.validation.instances as u32,
            first_instance: lease.units.start,
            instances: lease.units.end - lease.units.start,
        }));
        self.metrics.validation_leases_granted.inc();
    }

    fn send(&self, body: Body) {
        self.metrics.sent_bytes.inc_by(body.encoded_len() as u64);
        post(&self.connection.outbox, body);
    }
}

fn solve_lease(lease: Lease, open: &OpenSolves) -> wire::SolveLease {
    let mut first = lease.units.start as usize;
    let mut groups = Vec::new();
    for same_solver in open.solvers[first..lease.units.end as usize].chunk_by(Arc::ptr_eq) {
        let end = first + same_solver.len();
        let solver = Some(wire::Solver::clone(&same_solver[0]));
        groups.push(wire::SolveGroup { solver, instances: open.instances[first..end].to_vec() });
        first = end;
    }
    wire::SolveLease { id: lease.id, first_instance: lease.units.start, groups }
}
