//! Answers a lease on schedules.

use jssp_proto::wire::{self, SolveLease};
use rayon::prelude::*;

use crate::lease_error::LeaseError;
use crate::messages::{decode_instance, decode_solver, encode_schedule};
use crate::solving::SolveFn;

/// The schedule of each of the lease's instances, in order.
pub(crate) fn solve_lease(
    solve: SolveFn,
    lease: SolveLease,
) -> Result<wire::Schedules, LeaseError> {
    let mut schedules = Vec::new();
    let failed_at = |position: usize, cause| {
        let unit = lease.first_instance.saturating_add(position as u32);
        LeaseError::Failed { cause, unit: Some(unit) }
    };
    for group in lease.groups {
        let solver = decode_solver(group.solver.unwrap_or_default())
            .map_err(|cause| failed_at(schedules.len(), cause))?;
        let instances = group.instances.into_par_iter().with_max_len(1);
        let solved: Vec<_> =
            instances.map(|message| solve(&solver, &decode_instance(message)?)).collect();
        for outcome in solved {
            let schedule = outcome.map_err(|cause| failed_at(schedules.len(), cause))?;
            schedules.push(encode_schedule(&schedule));
        }
    }
    Ok(wire::Schedules { lease_id: lease.id, schedules })
}
