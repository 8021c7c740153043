//! The ways in which a schedule can be wrong.

use crate::elements::{JobId, MachineId, Stop, Time};
use crate::placement::Placement;

/// One way in which a schedule breaks its instance's constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment covers its fields")]
pub enum Fault {
    /// The instance has no such operation.
    Unknown(Placement),
    /// The operation was placed before.
    Repeated(Placement),
    /// The operation is not placed.
    Missing { job: JobId, operation: usize },
    /// The operation needs the machine `expected`, or another of its options.
    WrongMachine { placement: Placement, expected: MachineId },
    /// The operation takes `expected`, not counting breaks.
    WrongDuration { placement: Placement, expected: Time },
    /// The operation starts before its job's `release`, which is 0 unless the instance sets it.
    BeforeRelease { placement: Placement, release: Time },
    /// The operation starts before the `previous` one of its job has ended.
    BeforePredecessor { placement: Placement, previous: Placement },
    /// The operation starts while the `other` one holds its machine.
    Overlap { placement: Placement, other: Placement },
    /// The operation runs during a `stop` of its machine.
    DuringStop { placement: Placement, stop: Stop },
    /// The operation starts in a `pause`, a break of its machine.
    StartsInBreak { placement: Placement, pause: Stop },
    /// The operation's work is done when a `pause` begins, but it ends later.
    EndsInBreak { placement: Placement, pause: Stop },
    /// The operation starts during the wait of the `previous` one, which lasts `until` then.
    DuringWait { placement: Placement, previous: Placement, until: Time },
    /// The operation starts before the `completion` of a `component`, which its job comes after.
    BeforeComponent { placement: Placement, component: JobId, completion: Time },
    /// The machine has less than the `needed` working time since its `previous` operation, which
    /// is none if that ran before the instance begins.
    ShortChangeover { placement: Placement, previous: Option<Placement>, needed: Time },
    /// The operation starts before its machine is `free` of the work from before the instance.
    BeforeMachineFree { placement: Placement, free: Time },
}
