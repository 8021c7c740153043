//! Schedules from the actors, for a sweep's scores and references.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use jssp_actor::messages::{decode_schedule, encode_instance, encode_solver};
use jssp_actor::{Extension, PolicySpec, SolverSpec};
use jssp_core::{Instance, Schedule};
use jssp_policy::Model;

use super::coordinator::Coordinator;
use super::estimate::{LEASE_OPERATIONS, solve_seconds};
use super::leases::{Sharing, Task};
use super::state::{Answered, Fault, OpenSolves, Work};
use super::waiting::{Cancelled, Registration};
use crate::rejection::Rejection;

/// An instance, and the solver that is to schedule it. Requests that refer to the same
/// [`SolverSpec`] should stand together, since a lease then carries its model only once.
#[derive(Clone, Copy, Debug)]
pub struct SolveRequest<'a> {
    pub instance: &'a Instance,
    pub solver: &'a SolverSpec,
}

/// Why the actors gave no schedules.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unsolved {
    #[error("the solving was cancelled")]
    Cancelled,
    /// The solver failed on the request with this index.
    #[error("{cause}")]
    Failed { request: usize, cause: String },
}

impl From<Cancelled> for Unsolved {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

/// Leases the `requests` to actors until each has a schedule that passes the checker.
pub(super) fn solve(
    coordinator: &Arc<Coordinator>,
    requests: &[SolveRequest],
    cancelled: &Arc<AtomicBool>,
) -> Result<Vec<Schedule>, Unsolved> {
    let work = Work::Solves(encode_requests(requests));
    let registration = Registration::new(coordinator, work, extensions_of(requests), cancelled);
    let sharing = sharing_of(requests);
    let mut schedules: Vec<Option<Schedule>> = vec![None; requests.len()];
    loop {
        let missing: Vec<u32> =
            (0..sharing.units()).filter(|&index| schedules[index as usize].is_none()).collect();
        if missing.is_empty() {
            return Ok(schedules.into_iter().flatten().collect());
        }
        // The answers are checked on the caller's thread, so that they hold up no stream.
        for (index, answered) in lease_out(&registration, sharing.clone(), missing)? {
            schedules[index] = decode_schedule(answered.schedule, requests[index].instance);
            if schedules[index].is_none() {
                coordinator.drop_actor(answered.actor, &Rejection::Infeasible);
            }
        }
    }
}

/// Waits for an answer to each of the `missing` requests, and returns them with their indices.
fn lease_out(
    registration: &Registration,
    sharing: Sharing,
    missing: Vec<u32>,
) -> Result<HashMap<usize, Answered>, Unsolved> {
    let owner = registration.owner();
    registration.with_state(|state| {
        state.leases.set_seconds_left(owner, sharing.seconds.iter().sum());
        state.leases.open(owner, Task::Solves, sharing, missing);
    });
    let mut state = registration.wait_until(|state| {
        state.leases.is_done(owner, Task::Solves) || !state.owner(owner).faults.is_empty()
    })?;
    state.leases.close(owner, Task::Solves);
    let own = state.owner_mut(owner);
    if let Some(Fault { lease, report, .. }) = own.faults.pop() {
        let request = report.unit.filter(|unit| lease.units.contains(unit));
        let request = request.unwrap_or(lease.units.start) as usize;
        return Err(Unsolved::Failed { request, cause: report.cause });
    }
    match &mut own.work {
        Work::Solves(open) => Ok(std::mem::take(&mut open.answers)),
        Work::Run(_) => unreachable!("this owner was registered with solves"),
    }
}

fn encode_requests(requests: &[SolveRequest]) -> OpenSolves {
    let mut open = OpenSolves::default();
    for group in requests.chunk_by(|one, next| std::ptr::eq(one.solver, next.solver)) {
        let solver = Arc::new(encode_solver(group[0].solver));
        for request in group {
            open.solvers.push(solver.clone());
            open.instances.push(encode_instance(request.instance));
        }
    }
    open
}

/// The registered views of the requests' models.
fn extensions_of(requests: &[SolveRequest]) -> Vec<Extension> {
    let mut extensions = BTreeSet::new();
    for request in requests {
        if let PolicySpec::Model(model) = &request.solver.policy {
            extensions.extend(Extension::of_view(model.network().spec.view));
        }
    }
    extensions.into_iter().collect()
}

fn sharing_of(requests: &[SolveRequest]) -> Sharing {
    let mut seconds = Vec::with_capacity(requests.len());
    let mut most_operations = 1;
    for SolveRequest { instance, solver } in requests {
        let operations = instance.operations().len();
        let spec = match &solver.policy {
            PolicySpec::Model(model) => model.network().spec,
            PolicySpec::Default | PolicySpec::Rule(..) => Model::shipped().network().spec,
        };
        seconds.push(solve_seconds(&spec, operations, solver.iterations));
        most_operations = most_operations.max(operations);
    }
    let most_per_lease = LEASE_OPERATIONS.div_ceil(most_operations) as u32;
    Sharing { seconds, most_per_lease, leases_per_actor: 1 }
}
