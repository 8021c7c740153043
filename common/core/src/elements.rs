//! The plain values that a shop is made of: times, ids, operations, jobs, stops and changeovers.

/// A moment or a duration, in whole units of the instance's own choosing.
pub type Time = i64;

/// How much a job counts in an objective.
pub type Weight = i64;

/// An objective's value: a time, a weight, or a sum of weights times times.
pub type Value = i64;

/// The most operations that an instance may have. The same limit holds for its machines, its
/// options, its changeovers, its breaks and stops, and its links between jobs.
pub const MAX_OPERATIONS: usize = 4_000_000;

/// No dispatched schedule may end later than this, so every time is exact in an `f64` and in JSON.
pub const MAX_TIME: Time = 1 << 53;

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The position, for indexing.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type! {
    /// A job's position in its instance, from 0.
    JobId
}
index_type! {
    /// A machine's position in its instance, from 0.
    MachineId
}
index_type! {
    /// An operation's position among all operations of its instance, job after job, from 0.
    OperationId
}
index_type! {
    /// A kind of work, between which a machine may need a changeover.
    FamilyId
}

/// One step of a job, or one of the options for such a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    /// The machine that it needs.
    pub machine: MachineId,
    /// How long it holds that machine; may be zero.
    pub duration: Time,
}

/// A job, as given to [`Instance::new`](crate::Instance::new).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Job {
    /// The earliest start of its first operation.
    pub release: Time,
    /// Its operations, in the order in which they must run.
    pub operations: Vec<Operation>,
}

/// A period, `start` included and `end` excluded, in which a machine cannot work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stop {
    /// The machine that stands still.
    pub machine: MachineId,
    /// When it stops.
    pub start: Time,
    /// When it can work again.
    pub end: Time,
}

/// The working time that a machine needs between consecutive operations of two families.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Changeover {
    /// The machine.
    pub machine: MachineId,
    /// The family of the earlier operation.
    pub from: FamilyId,
    /// The family of the later one.
    pub to: FamilyId,
    /// How long it takes, outside breaks and stops.
    pub time: Time,
}

impl Changeover {
    /// On `machine`, between an operation of the family `from` and one of `to`.
    pub fn new(machine: MachineId, from: FamilyId, to: FamilyId, time: Time) -> Self {
        Self { machine, from, to, time }
    }

    pub(crate) fn key(&self) -> (MachineId, FamilyId, FamilyId) {
        (self.machine, self.from, self.to)
    }
}

/// What a machine did before the instance begins. Only the rest of a [`crate::StartState`] has any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MachineStart {
    /// When its last operation ended.
    pub free: Time,
    /// That operation's family.
    pub family: Option<FamilyId>,
}

impl MachineStart {
    /// After an operation of this `family` that ended at `free`.
    pub fn new(free: Time, family: Option<FamilyId>) -> Self {
        Self { free, family }
    }
}
