//! An instance with the labels and the unit of time of the file that it came from.

use super::Decimal;
use super::labels::{Label, Labels};
use crate::internal::Parts;
use crate::{
    FamilyId, Instance, InvalidInstance, JobId, MAX_TIME, MachineId, Objective, Stop, Time, Value,
};

/// Times with decimals stay below this many ticks, so that JSON's numbers hold them exactly.
const MAX_DECIMAL_TICKS: Time = 1_000_000_000_000_000;

/// An instance with the labels and the unit of time of the file that it came from.
///
/// The instance counts in ticks: the file's unit, divided by ten for each decimal that its times
/// need. Whatever takes a `&mut Shop` may make the tick finer, which outdates earlier times.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shop {
    instance: Instance,
    /// A tick is `10^-places` of the file's unit.
    places: u8,
    /// A weight of the instance counts in `10^-weight_places`.
    pub(super) weight_places: u8,
    pub(super) jobs: Labels,
    pub(super) machines: Labels,
    pub(super) families: Labels,
    /// Each operation's entry in a table's `step` column; empty without one.
    pub(super) steps: Vec<Decimal>,
    pub(super) unit: Option<&'static str>,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

impl Shop {
    /// A shop whose jobs and machines count from 0, and whose times are whole.
    pub fn numbered(instance: Instance) -> Self {
        Self {
            jobs: Labels::Numbers { first: 0, count: instance.job_count() },
            machines: Labels::Numbers { first: 0, count: instance.machine_count() },
            families: Labels::Numbers { first: 0, count: instance.family_count() },
            instance,
            places: 0,
            weight_places: 0,
            steps: Vec::new(),
            unit: None,
            notes: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// A numbered shop whose instance counts in `10^-places` of the file's unit.
    pub(super) fn in_ticks(instance: Instance, places: u8) -> Result<Self, InvalidInstance> {
        Ok(Self { places, ..Self::numbered(within_limit(instance, places)?) })
    }

    /// The instance, in ticks.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The instance, without its labels.
    pub fn into_instance(self) -> Instance {
        self.instance
    }

    /// Whether jobs and machines have names, as in a table, so that their order means nothing.
    pub fn has_names(&self) -> bool {
        matches!(self.jobs, Labels::Names(_))
    }

    /// The label of one of the shop's jobs.
    pub fn job(&self, job: JobId) -> Label<'_> {
        self.jobs.get(job.0)
    }

    /// The label of one of the shop's machines.
    pub fn machine(&self, machine: MachineId) -> Label<'_> {
        self.machines.get(machine.0)
    }

    /// The label of one of the shop's families.
    pub fn family(&self, family: FamilyId) -> Label<'_> {
        self.families.get(family.0)
    }

    /// Chooses what to minimise. It is refused if a value could overflow.
    pub fn set_objective(&mut self, objective: Objective) -> Result<(), InvalidInstance> {
        if objective != self.instance.objective() {
            self.instance = self.instance.clone().with_objective(objective)?;
        }
        Ok(())
    }

    /// A value of the instance's objective in the file's own units, exactly.
    pub fn value(&self, value: Value) -> Decimal {
        Decimal::new(value, self.value_places())
    }

    /// A value of the instance's objective in the file's own units, for arithmetic.
    pub fn value_as_f64(&self, value: Value) -> f64 {
        value as f64 / 10f64.powi(self.value_places().into())
    }

    fn value_places(&self) -> u8 {
        match self.instance.objective() {
            Objective::Makespan => self.places,
            Objective::LateJobs => self.weight_places,
            Objective::Tardiness | Objective::FlowTime => self.places + self.weight_places,
        }
    }

    /// A job's weight, as the file has it.
    pub fn weight(&self, job: JobId) -> Decimal {
        Decimal::new(self.instance.weight(job), self.weight_places)
    }

    /// What a table's `step` column calls a job's operation, which counts from 0.
    pub fn step(&self, job: JobId, operation: usize) -> Option<Decimal> {
        let span = (job.index() < self.instance.job_count()).then(|| self.instance.span(job));
        self.steps.get(span?.nth(operation)?).copied()
    }

    /// The operation of one of the shop's jobs that has this `step`.
    pub(super) fn operation_at(&self, job: JobId, step: Decimal) -> Option<usize> {
        let steps = self.steps.get(self.instance.span(job))?;
        steps.binary_search_by_key(&step.rank(), |step| step.rank()).ok()
    }

    /// The unit of time, such as `min` or `h`, if a table names one.
    pub fn unit(&self) -> Option<&str> {
        self.unit
    }

    /// How the file was read, a phrase each: the format, then what was assumed or left out.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What may be a slip in the file, although it was read as it stands.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A time of the instance in the file's own unit, exactly.
    pub fn time(&self, ticks: Time) -> Decimal {
        Decimal::new(ticks, self.places)
    }

    /// A time of the instance in the file's own unit, for arithmetic.
    pub fn time_as_f64(&self, ticks: Time) -> f64 {
        ticks as f64 / 10f64.powi(self.places.into())
    }

    /// A time in the file's own unit as ticks, which become finer if it needs that.
    pub fn ticks(&mut self, time: Decimal) -> Result<Time, InvalidInstance> {
        self.refine(time.places())?;
        let ticks = time.ticks(self.places);
        let limit = tick_limit(self.places);
        (-limit..=limit).contains(&ticks).then_some(ticks).ok_or(InvalidInstance::TooLong)
    }

    /// Makes ticks fine enough for times with `places` decimals.
    pub(super) fn refine(&mut self, places: u8) -> Result<(), InvalidInstance> {
        if places <= self.places {
            return Ok(());
        }
        let finer = |time: &mut Time| *time = self.time(*time).ticks(places);
        let mut parts = Parts::of(&self.instance);
        parts.each_time(finer);
        // Times that saturate would make a period seem empty.
        if parts.breaks.iter().chain(&parts.stops).any(|period| period.end > MAX_TIME) {
            return Err(InvalidInstance::TooLong);
        }
        (self.instance, self.places) = (within_limit(parts.build()?, places)?, places);
        Ok(())
    }

    /// Changes the instance in any way that keeps its jobs, operations and machines.
    pub(super) fn change(&mut self, edit: impl FnOnce(&mut Parts)) -> Result<(), InvalidInstance> {
        let mut parts = Parts::of(&self.instance);
        edit(&mut parts);
        self.instance = within_limit(parts.build()?, self.places)?;
        Ok(())
    }

    pub(super) fn add_stops(&mut self, stops: Vec<Stop>) -> Result<(), InvalidInstance> {
        self.change(|parts| parts.stops.extend(stops))
    }
}

fn tick_limit(places: u8) -> Time {
    if places == 0 { MAX_TIME } else { MAX_DECIMAL_TICKS }
}

fn within_limit(instance: Instance, places: u8) -> Result<Instance, InvalidInstance> {
    if instance.horizon() > tick_limit(places) {
        return Err(InvalidInstance::TooLong);
    }
    Ok(instance)
}
