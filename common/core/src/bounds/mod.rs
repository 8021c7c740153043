//! Values that no schedule can beat.
//!
//! | Module | Job |
//! | --- | --- |
//! | `uncontended` | The times that jobs would have if each had the shop to itself |
//! | `makespan` | Bounds on the makespan |
//! | `sums` | Bounds on the objectives that add a term for each job |

mod makespan;
mod sums;
mod uncontended;

use crate::elements::{OperationId, Time, Value};
use crate::instance::Instance;
use crate::objective::Objective;
use uncontended::Uncontended;

/// The longest job or the heaviest machine: the `LB` of Hoss, Link and Klarmann. Operations with
/// alternatives load no machine.
pub fn workload_bound(instance: &Instance) -> Time {
    let mut loads = instance.machine_loads();
    if instance.has_alternatives() {
        for (index, step) in instance.operations().iter().enumerate() {
            if instance.options(OperationId(index as u32)).len() > 1 {
                loads[step.machine.index()] -= step.duration;
            }
        }
    }
    let length = |job| instance.work_left(instance.first_operation(job));
    let jobs = instance.jobs().map(|job| instance.release(job) + length(job));
    jobs.chain(loads).max().unwrap_or(0)
}

/// A bound on the makespan, which is never below [`workload_bound`].
///
/// Each machine is scheduled alone and optimally, with interruptions allowed, between the work
/// that its operations' jobs need before and after them. Release times, waits, assemblies, breaks
/// and stops count. So do the changeovers that a machine cannot avoid, and the work that a group
/// of machines has to share.
pub fn lower_bound(instance: &Instance) -> Time {
    makespan::bound(instance, &Uncontended::new(instance))
}

/// A bound on the value of the instance's objective.
pub fn objective_bound(instance: &Instance) -> Value {
    match instance.objective() {
        Objective::Makespan => lower_bound(instance),
        _ => sums::bound(instance, &Uncontended::new(instance)),
    }
}
