//! A shop while it is being read, before its tick and the numbering of its machines are known.

use jssp_core::{Instance, InvalidInstance, Job, MAX_OPERATIONS, MachineId, Operation};

use crate::messages::{Place, Problem, invalid_instance};
use crate::shop::{Decimal, Labels, Shop};

/// A machine, numbered as in the file, with an operation's duration on it.
#[derive(Clone, Copy)]
struct DraftOption {
    machine: u32,
    duration: Decimal,
}

/// A further option of an operation.
struct Alternative {
    /// The position of the operation among those of all jobs.
    operation: usize,
    option: DraftOption,
}

struct DraftJob {
    operation_count: usize,
    release: Decimal,
}

/// The jobs of a file whose machines are numbers. A reader pushes each operation, ends each job,
/// and then finishes the draft.
pub(crate) struct Draft {
    /// The number of machines, if the file states it.
    stated_machines: Option<u32>,
    /// The first option of every operation, job after job.
    operations: Vec<DraftOption>,
    alternatives: Vec<Alternative>,
    jobs: Vec<DraftJob>,
    /// How many operations the job that has not ended yet has.
    open_operations: usize,
    /// The most decimals that any time has.
    places: u8,
    uses_machine_zero: bool,
    highest_machine: u32,
    /// Where the highest machine first appears.
    highest_machine_place: Place,
}

impl Draft {
    pub fn new(stated_machines: Option<u32>) -> Self {
        Self {
            stated_machines,
            operations: Vec::new(),
            alternatives: Vec::new(),
            jobs: Vec::new(),
            open_operations: 0,
            places: 0,
            uses_machine_zero: false,
            highest_machine: 0,
            highest_machine_place: Place::Whole,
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
        let option = self.accept(place, machine, duration)?;
        self.operations.push(option);
        self.open_operations += 1;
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
        let option = self.accept(place, machine, duration)?;
        self.alternatives.push(Alternative { operation: self.operations.len() - 1, option });
        Ok(())
    }

    /// Checks an option, and notes what it shows of the file's numbering and decimals.
    #[inline]
    fn accept(
        &mut self,
        place: Place,
        machine: u32,
        duration: Decimal,
    ) -> Result<DraftOption, Problem> {
        if machine as usize >= MAX_OPERATIONS {
            return Err(place.problem(InvalidInstance::TooLarge));
        }
        if duration.is_negative() {
            return Err(place.problem(format!("the duration {duration} is negative")));
        }
        if let Some(machines) = self.stated_machines
            && machine > machines
        {
            let cause = format!("machine {machine} does not exist: there are {machines} machines");
            return Err(place.problem(cause));
        }
        self.uses_machine_zero |= machine == 0;
        if machine > self.highest_machine {
            self.highest_machine = machine;
            self.highest_machine_place = place;
        }
        self.places = self.places.max(duration.places());
        Ok(DraftOption { machine, duration })
    }

    /// Ends the current job, and returns its number of operations.
    pub fn end_job(&mut self, place: Place, release: Decimal) -> Result<usize, Problem> {
        if self.open_operations == 0 {
            return Err(place.problem("the job has no operations"));
        }
        if release.is_negative() {
            return Err(place.problem(format!("the release {release} is negative")));
        }
        self.places = self.places.max(release.places());
        let operation_count = std::mem::take(&mut self.open_operations);
        self.jobs.push(DraftJob { operation_count, release });
        Ok(operation_count)
    }

    /// The shop, with a note that names its `format`.
    pub fn finish(self, format: &str) -> Result<Shop, Problem> {
        let first = self.first_machine();
        let highest = self.highest_machine;
        let count = self.stated_machines.unwrap_or(highest + 1 - first);
        if self.uses_machine_zero && highest == count {
            let cause = format!("machine {highest} does not exist: there are {count}, from 0");
            return Err(self.highest_machine_place.problem(cause));
        }
        let mut shop = self.shop(count as usize).map_err(|mut error| {
            // The message must number the machine as the file does.
            if let InvalidInstance::TwoDurations { machine, .. } = &mut error {
                machine.0 += first;
            }
            invalid_instance(error)
        })?;
        shop.machines = Labels::Numbers { first, count: count as usize };
        shop.notes = vec![format.to_owned(), format!("machines count from {first}")];
        Ok(shop)
    }

    /// The number that the file gives its first machine. It is 1 if no machine is 0 and the highest
    /// is the number of machines, and otherwise 0.
    fn first_machine(&self) -> u32 {
        let ends_at_count = self.stated_machines.is_none_or(|count| count == self.highest_machine);
        if ends_at_count && !self.uses_machine_zero { 1 } else { 0 }
    }

    fn shop(&self, machine_count: usize) -> Result<Shop, InvalidInstance> {
        let first_machine = self.first_machine();
        let in_ticks = |option: &DraftOption| Operation {
            machine: MachineId(option.machine - first_machine),
            duration: option.duration.ticks(self.places),
        };
        let mut operations = self.operations.iter().map(in_ticks);
        let jobs = self.jobs.iter().map(|job| Job {
            release: job.release.ticks(self.places),
            operations: operations.by_ref().take(job.operation_count).collect(),
        });
        let mut shop = Shop::in_ticks(Instance::new(machine_count, jobs)?, self.places)?;
        if !self.alternatives.is_empty() {
            shop.change(|parts| {
                let mut steps: Vec<_> =
                    parts.jobs.iter_mut().flat_map(|job| &mut job.steps).collect();
                for Alternative { operation, option } in &self.alternatives {
                    steps[*operation].alternatives.push(in_ticks(option));
                }
            })?;
        }
        Ok(shop)
    }
}
