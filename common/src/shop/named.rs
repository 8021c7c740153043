//! An instance with the labels and the unit of time of the file that it came from.

use std::sync::Arc;

use jssp_core::internal::Parts;
use jssp_core::{
    FamilyId, Instance, InvalidInstance, JobId, MAX_TIME, MachineId, Objective, Stop, Time, Value,
};

use super::amount::{Amount, Tick, Unit};
use super::clock::Clock;
use super::decimal::Decimal;
use super::extra_columns::ExtraColumns;
use super::groups::MachineGroups;
use super::labels::{Label, Labels};
use super::local_time::LocalTime;
use super::shifts::Shifts;
use crate::messages::{Problem, ReadError, invalid_instance};

/// Times with decimals stay below this many ticks, so that JSON's numbers hold them exactly.
const MAX_DECIMAL_TICKS: Time = 1_000_000_000_000_000;

/// An instance with the labels and the unit of time of the file that it came from.
///
/// The instance counts in ticks: the file's unit, divided by ten for each decimal that its times
/// need, and further if some are no decimals, as 20 minutes are none in hours. Whatever takes a
/// `&mut Shop` may make the tick finer, which outdates earlier times.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shop {
    instance: Instance,
    tick: Tick,
    /// The decimals of the file's weights. The instance's weights are those times `10^weight_places`.
    pub(crate) weight_places: u8,
    pub(crate) jobs: Labels,
    pub(crate) machines: Labels,
    pub(crate) families: Labels,
    /// Each operation's entry in a table's `step` column; empty without one.
    pub(crate) steps: Vec<Decimal>,
    pub(crate) clock: Clock,
    pub(crate) groups: MachineGroups,
    /// The calendar from which the instance's breaks are made, if they come from one.
    pub(crate) shifts: Option<Shifts>,
    /// None unless the shop was read from tables. Copies of the shop share it.
    pub(crate) extra_columns: Option<Arc<ExtraColumns>>,
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl Shop {
    /// A shop whose jobs and machines count from 0, and whose times are whole.
    pub fn numbered(instance: Instance) -> Self {
        Self {
            jobs: Labels::Numbers { first: 0, count: instance.job_count() },
            machines: Labels::Numbers { first: 0, count: instance.machine_count() },
            families: Labels::Numbers { first: 0, count: instance.family_count() },
            instance,
            tick: Tick::WHOLE,
            weight_places: 0,
            steps: Vec::new(),
            clock: Clock::default(),
            groups: MachineGroups::default(),
            shifts: None,
            extra_columns: None,
            notes: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// A numbered shop whose instance counts in `10^-places` of the file's unit.
    pub(crate) fn in_ticks(instance: Instance, places: u8) -> Result<Self, InvalidInstance> {
        let tick = Tick { places, parts: 1 };
        Ok(Self { tick, ..Self::numbered(within_limit(instance, tick)?) })
    }

    /// Declares that the shop was built from times that had been multiplied by `parts`, so that
    /// they were decimals. See [`Tick::in_parts`].
    pub(crate) fn count_in_parts(&mut self, parts: Time) {
        self.tick.parts = parts;
    }

    pub(crate) fn tick(&self) -> Tick {
        self.tick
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
        let step = self.value_step();
        if step.parts == 1 {
            return Decimal::new(value, step.places);
        }
        Amount::nearest(self.value_as_f64(value)).shown(self.tick.shown_places())
    }

    /// A value of the instance's objective in the file's own units, for arithmetic.
    pub fn value_as_f64(&self, value: Value) -> f64 {
        let Tick { places, parts } = self.value_step();
        value as f64 / 10f64.powi(places.into()) / parts as f64
    }

    /// The fraction of the file's unit in which the objective's values count.
    fn value_step(&self) -> Tick {
        match self.instance.objective() {
            Objective::Makespan => self.tick,
            Objective::LateJobs => Tick { places: self.weight_places, parts: 1 },
            // Tardiness and flow time are sums of weighted times.
            _ => Tick { places: self.tick.places + self.weight_places, parts: self.tick.parts },
        }
    }

    /// A job's weight, as the file has it.
    pub fn weight(&self, job: JobId) -> Decimal {
        Decimal::new(self.instance.weight(job), self.weight_places)
    }

    /// What a table's `step` column calls a job's operation, which counts from 0.
    pub fn step(&self, job: JobId, operation: usize) -> Option<Decimal> {
        if job.index() >= self.instance.job_count() {
            return None;
        }
        let index = self.instance.span(job).nth(operation)?;
        self.steps.get(index).copied()
    }

    /// The operation of one of the shop's jobs that has this `step`.
    pub(crate) fn operation_at(&self, job: JobId, step: Decimal) -> Option<usize> {
        let steps = self.steps.get(self.instance.span(job))?;
        steps.binary_search_by_key(&step.rank(), |step| step.rank()).ok()
    }

    /// The unit of time, such as `min` or `h`, if a table names one.
    pub fn unit(&self) -> Option<&str> {
        self.clock.unit.map(Unit::name)
    }

    /// The date and time of the moment 0, if the shop has one.
    pub fn start(&self) -> Option<LocalTime> {
        self.clock.start
    }

    /// A time of the instance as a date, to the second, if the shop has a start.
    pub fn moment(&self, ticks: Time) -> Option<LocalTime> {
        let seconds = self.tick.amount(ticks).converted(self.clock.unit?, Unit::Second).rounded();
        LocalTime::from_seconds(self.clock.start?.seconds().checked_add(seconds)?)
    }

    /// A date as a time in the file's own unit. Ticks become finer if it needs that.
    pub fn time_of(&mut self, moment: LocalTime) -> Result<Decimal, ReadError> {
        let refuse = |problem: Problem| problem.in_source(&moment.brief());
        self.clock.require("a date", None).map_err(refuse)?;
        let time = self.clock.since_start(moment.seconds()).unwrap_or_default();
        let ticks = self.exact_ticks(time).map_err(|error| refuse(invalid_instance(error)))?;
        Ok(self.time(ticks))
    }

    /// How the file was read, a phrase each: the format, then what was assumed or left out.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What may be a slip in the file, although it was read as it stands.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A time of the instance in the file's own unit: exactly, or to 6 decimals or more if it is
    /// no decimal.
    pub fn time(&self, ticks: Time) -> Decimal {
        self.tick.shown(ticks)
    }

    /// A time of the instance in the file's own unit, for arithmetic.
    pub fn time_as_f64(&self, ticks: Time) -> f64 {
        ticks as f64 / self.tick.per_unit() as f64
    }

    /// A time in the file's own unit as ticks, which become finer if it needs that.
    pub fn ticks(&mut self, time: Decimal) -> Result<Time, InvalidInstance> {
        self.exact_ticks(self.tick.unrounded(time.into()))
    }

    fn exact_ticks(&mut self, time: Amount) -> Result<Time, InvalidInstance> {
        self.refine_tick([time])?;
        self.to_ticks(time)
    }

    /// A time as the nearest number of ticks, which is exact after [`Self::refine_tick`].
    pub(crate) fn to_ticks(&self, time: Amount) -> Result<Time, InvalidInstance> {
        let ticks = self.tick.count(time);
        let limit = tick_limit(self.tick);
        if (-limit..=limit).contains(&ticks) { Ok(ticks) } else { Err(InvalidInstance::TooLong) }
    }

    /// Makes the tick so fine that each of these times is a whole number of ticks.
    pub(crate) fn refine_tick(
        &mut self,
        times: impl IntoIterator<Item = Amount>,
    ) -> Result<(), InvalidInstance> {
        let tick = self.tick.fitting(times);
        if tick == self.tick {
            return Ok(());
        }
        let factor = tick.per_unit() / self.tick.per_unit();
        let mut parts = Parts::of(&self.instance);
        parts.each_time(|time| *time = time.saturating_mul(factor));
        // Times that saturate would make a period seem empty.
        if parts.breaks.iter().chain(&parts.stops).any(|period| period.end > MAX_TIME) {
            return Err(InvalidInstance::TooLong);
        }
        self.instance = within_limit(parts.build()?, tick)?;
        self.tick = tick;
        Ok(())
    }

    /// Changes the instance in any way that keeps its jobs, operations and machines.
    pub(crate) fn change(&mut self, edit: impl FnOnce(&mut Parts)) -> Result<(), InvalidInstance> {
        let mut parts = Parts::of(&self.instance);
        edit(&mut parts);
        self.instance = within_limit(parts.build()?, self.tick)?;
        Ok(())
    }

    pub(crate) fn add_stops(&mut self, stops: Vec<Stop>) -> Result<(), InvalidInstance> {
        self.change(|parts| parts.stops.extend(stops))
    }
}

fn tick_limit(tick: Tick) -> Time {
    if tick == Tick::WHOLE { MAX_TIME } else { MAX_DECIMAL_TICKS }
}

fn within_limit(instance: Instance, tick: Tick) -> Result<Instance, InvalidInstance> {
    if instance.horizon() > tick_limit(tick) {
        return Err(InvalidInstance::TooLong);
    }
    Ok(instance)
}
