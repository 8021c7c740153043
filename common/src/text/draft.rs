//! A shop while it is being read, before its tick and the numbering of its machines are known.

use jssp_core::{Instance, InvalidInstance, Job, MAX_OPERATIONS, MachineId, Operation};

use crate::messages::{Place, Problem, invalid_instance};
use crate::shop::{Decimal, Labels, Shop};

pub(crate) struct Draft {
    /// The number of machines, if the file states it.
    machines: Option<u32>,
    operations: Vec<(u32, Decimal)>,
    /// Further options, each with the position of its operation.
    alternatives: Vec<(usize, (u32, Decimal))>,
    /// Per job, its number of operations and its release.
    jobs: Vec<(usize, Decimal)>,
    /// The operations of the job that has not ended yet.
    open: usize,
    places: u8,
    uses_zero: bool,
    highest: (u32, Place),
}

impl Draft {
    pub fn new(machines: Option<u32>) -> Self {
        Self {
            machines,
            operations: Vec::new(),
            alternatives: Vec::new(),
            jobs: Vec::new(),
            open: 0,
            places: 0,
            uses_zero: false,
            highest: (0, Place::Whole),
        }
    }

    pub fn operation_count(&self) -> usize {
        self.operations.len()
    }

    /// Adds an operation to the current job.
    #[inline]
    pub fn push(&mut self, place: Place, machine: u32, duration: Decimal) -> Result<(), Problem> {
        if self.operations.len() >= MAX_OPERATIONS {
            return Err(place.problem(InvalidInstance::TooLarge));
        }
        self.admit(place, machine, duration)?;
        self.operations.push((machine, duration));
        self.open += 1;
        Ok(())
    }

    /// Gives the last operation another option.
    pub fn push_alternative(
        &mut self,
        place: Place,
        machine: u32,
        duration: Decimal,
    ) -> Result<(), Problem> {
        if self.operations.len() + self.alternatives.len() >= MAX_OPERATIONS {
            return Err(place.problem(InvalidInstance::TooMany("options")));
        }
        self.admit(place, machine, duration)?;
        self.alternatives.push((self.operations.len() - 1, (machine, duration)));
        Ok(())
    }

    #[inline]
    fn admit(&mut self, place: Place, machine: u32, duration: Decimal) -> Result<(), Problem> {
        if machine as usize >= MAX_OPERATIONS {
            return Err(place.problem(InvalidInstance::TooLarge));
        }
        if duration.is_negative() {
            return Err(place.problem(format!("the duration {duration} is negative")));
        }
        if let Some(machines) = self.machines.filter(|&machines| machine > machines) {
            let cause = format!("machine {machine} does not exist: there are {machines} machines");
            return Err(place.problem(cause));
        }
        self.uses_zero |= machine == 0;
        if machine > self.highest.0 {
            self.highest = (machine, place);
        }
        self.places = self.places.max(duration.places());
        Ok(())
    }

    /// Ends the current job, and returns its number of operations.
    pub fn end_job(&mut self, place: Place, release: Decimal) -> Result<usize, Problem> {
        if self.open == 0 {
            return Err(place.problem("the job has no operations"));
        }
        if release.is_negative() {
            return Err(place.problem(format!("the release {release} is negative")));
        }
        self.places = self.places.max(release.places());
        self.jobs.push((self.open, release));
        Ok(std::mem::take(&mut self.open))
    }

    /// The shop of a numeric format, with a note that names the `format`.
    pub fn finish(self, format: &str) -> Result<Shop, Problem> {
        let (highest, place) = self.highest;
        let first = u32::from(!self.uses_zero && self.machines.is_none_or(|m| m == highest));
        let count = self.machines.unwrap_or(highest + 1 - first);
        if self.uses_zero && highest == count {
            let cause = format!("machine {highest} does not exist: there are {count}, from 0");
            return Err(place.problem(cause));
        }
        let option = |&(machine, duration): &(u32, Decimal)| Operation {
            machine: MachineId(machine - first),
            duration: duration.ticks(self.places),
        };
        let mut operations = self.operations.iter().map(option);
        let jobs = self.jobs.iter().map(|&(length, release)| Job {
            release: release.ticks(self.places),
            operations: operations.by_ref().take(length).collect(),
        });
        let shop = Instance::new(count as usize, jobs).and_then(|i| Shop::in_ticks(i, self.places));
        let mut shop = shop.map_err(invalid_instance)?;
        if !self.alternatives.is_empty() {
            let added = shop.change(|parts| {
                let mut steps: Vec<_> =
                    parts.jobs.iter_mut().flat_map(|job| &mut job.steps).collect();
                for (position, other) in &self.alternatives {
                    steps[*position].alternatives.push(option(other));
                }
            });
            added.map_err(|mut error| {
                if let InvalidInstance::TwoDurations { machine, .. } = &mut error {
                    machine.0 += first;
                }
                invalid_instance(error)
            })?;
        }
        shop.machines = Labels::Numbers { first, count: count as usize };
        shop.notes = vec![format.to_owned(), format!("machines count from {first}")];
        Ok(shop)
    }
}
