//! A shop, built by name.

use jssp_core::internal::{JobParts, Parts, Step};
use jssp_core::{Changeover, FamilyId, InvalidInstance, JobId, MachineId, Operation, Stop};

use super::decimal::Decimal;
use super::labels::{Labels, Names};
use super::named::Shop;
use crate::messages::{invalid_instance, quoted};

/// How many jobs of a cycle its error names.
const SHOWN_OF_CYCLE: usize = 12;

/// Builds a [`Shop`] from names, and from times in any one unit.
///
/// ```
/// use jssp_common::formats::ShopBuilder;
///
/// let mut builder = ShopBuilder::new();
/// builder.job("Plate").operation([("Saw", 2)]).family("brass");
/// let mut frame = builder.job("Frame");
/// frame.due(40).weight(2).after("Plate");
/// frame.operation([("Saw", 5), ("Laser", 3)]).family("steel").wait(2);
/// builder.changeover("Saw", "brass", "steel", 4).add_break("Saw", 8, 24).add_stop("Laser", 0, 6);
/// let shop = builder.build()?;
/// assert!(shop.instance().has_changeovers());
/// # Ok::<(), jssp_common::formats::InvalidShop>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ShopBuilder {
    job_names: Names,
    machines: Names,
    families: Names,
    jobs: Vec<NamedJob>,
    changeovers: Vec<NamedChangeover>,
    breaks: Vec<NamedPeriod>,
    stops: Vec<NamedPeriod>,
}

#[derive(Clone, Copy, Debug)]
struct NamedChangeover {
    machine: MachineId,
    from: FamilyId,
    to: FamilyId,
    time: Decimal,
}

#[derive(Clone, Copy, Debug)]
struct NamedPeriod {
    machine: MachineId,
    start: Decimal,
    end: Decimal,
}

/// The decimals that the shop's times and its weights need. An instance has whole numbers, so each
/// is multiplied by ten to that power.
#[derive(Clone, Copy)]
struct Places {
    of_times: u8,
    of_weights: u8,
}

#[derive(Clone, Debug, Default)]
struct NamedJob {
    release: Decimal,
    due: Option<Decimal>,
    weight: Option<Decimal>,
    after: Vec<String>,
    steps: Vec<NamedStep>,
}

#[derive(Clone, Debug)]
struct NamedStep {
    options: Vec<(MachineId, Decimal)>,
    wait: Decimal,
    family: Option<FamilyId>,
}

/// Why a [`ShopBuilder`] holds no shop, in the shop's own names.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct InvalidShop {
    job: Option<JobId>,
    cause: String,
}

impl InvalidShop {
    /// The job at fault, if one is, counted in the order of the calls to [`ShopBuilder::job`].
    pub fn job(&self) -> Option<JobId> {
        self.job
    }
}

/// One job of a [`ShopBuilder`].
#[derive(Debug)]
pub struct JobBuilder<'a> {
    job: &'a mut NamedJob,
    machines: &'a mut Names,
    families: &'a mut Names,
}

/// One operation of a [`JobBuilder`].
#[derive(Debug)]
pub struct OperationBuilder<'a> {
    step: &'a mut NamedStep,
    families: &'a mut Names,
}

impl JobBuilder<'_> {
    /// The earliest start of its first operation; the default is 0.
    pub fn release(&mut self, time: impl Into<Decimal>) -> &mut Self {
        self.job.release = time.into();
        self
    }

    /// When it should be complete. Without this it is never late.
    pub fn due(&mut self, time: impl Into<Decimal>) -> &mut Self {
        self.job.due = Some(time.into());
        self
    }

    /// How much it counts in the objective; the default is 1.
    pub fn weight(&mut self, weight: impl Into<Decimal>) -> &mut Self {
        self.job.weight = Some(weight.into());
        self
    }

    /// It starts only once `job` is complete, which may be added later.
    pub fn after(&mut self, job: &str) -> &mut Self {
        self.job.after.push(job.to_owned());
        self
    }

    /// Appends an operation that runs on one of these machines, for that much working time.
    pub fn operation(
        &mut self,
        options: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Decimal>)>,
    ) -> OperationBuilder<'_> {
        let options = options.into_iter().map(|(machine, duration)| {
            (MachineId(self.machines.intern(machine.as_ref())), duration.into())
        });
        let step = NamedStep { options: options.collect(), wait: Decimal::default(), family: None };
        OperationBuilder { step: self.job.steps.push_mut(step), families: self.families }
    }
}

impl OperationBuilder<'_> {
    /// Its family, for changeovers.
    pub fn family(&mut self, name: &str) -> &mut Self {
        self.step.family = Some(FamilyId(self.families.intern(name)));
        self
    }

    /// Clock time after it, on no machine, before its job goes on or is complete.
    pub fn wait(&mut self, time: impl Into<Decimal>) -> &mut Self {
        self.step.wait = time.into();
        self
    }
}

impl ShopBuilder {
    /// A shop with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Finds or adds a machine. Mentioning one anywhere else does that too.
    pub fn machine(&mut self, name: &str) -> MachineId {
        MachineId(self.machines.intern(name))
    }

    /// Whether there is a job of this name.
    pub fn has_job(&self, name: &str) -> bool {
        self.job_names.find(name).is_some()
    }

    /// Finds or adds a job.
    pub fn job(&mut self, name: &str) -> JobBuilder<'_> {
        let position = self.job_names.intern(name) as usize;
        self.jobs.resize_with(self.job_names.all().len(), NamedJob::default);
        let Self { jobs, machines, families, .. } = self;
        JobBuilder { job: &mut jobs[position], machines, families }
    }

    /// Between an operation of the family `from` and its next one, if that is of the family `to`,
    /// the machine needs `time` outside its breaks and stops.
    pub fn changeover(
        &mut self,
        machine: &str,
        from: &str,
        to: &str,
        time: impl Into<Decimal>,
    ) -> &mut Self {
        let machine = self.machine(machine);
        let from = FamilyId(self.families.intern(from));
        let to = FamilyId(self.families.intern(to));
        self.changeovers.push(NamedChangeover { machine, from, to, time: time.into() });
        self
    }

    /// A period, such as a night, for which work pauses and keeps its machine.
    pub fn add_break(
        &mut self,
        machine: &str,
        start: impl Into<Decimal>,
        end: impl Into<Decimal>,
    ) -> &mut Self {
        let machine = self.machine(machine);
        self.breaks.push(NamedPeriod { machine, start: start.into(), end: end.into() });
        self
    }

    /// A period around which no work is split.
    pub fn add_stop(
        &mut self,
        machine: &str,
        start: impl Into<Decimal>,
        end: impl Into<Decimal>,
    ) -> &mut Self {
        let machine = self.machine(machine);
        self.stops.push(NamedPeriod { machine, start: start.into(), end: end.into() });
        self
    }

    /// Checks the shop. Its objective is the makespan, until [`Shop::set_objective`].
    pub fn build(self) -> Result<Shop, InvalidShop> {
        let places = self.places();
        let instance = self.parts(places)?.build();
        let shop = instance.and_then(|instance| Shop::in_ticks(instance, places.of_times));
        let mut shop = shop.map_err(|error| self.refusal(error, places.of_times))?;
        shop.warnings.extend(self.job_names.look_alikes("jobs"));
        shop.warnings.extend(self.machines.look_alikes("machines"));
        shop.warnings.extend(self.families.look_alikes("families"));
        shop.weight_places = places.of_weights;
        shop.jobs = Labels::Names(self.job_names);
        shop.machines = Labels::Names(self.machines);
        shop.families = Labels::Names(self.families);
        Ok(shop)
    }

    fn places(&self) -> Places {
        let mut of_times = 0;
        let mut of_weights = 0;
        let mut include = |time: Decimal| of_times = time.places().max(of_times);
        for job in &self.jobs {
            of_weights = job.weight.map_or(0, Decimal::places).max(of_weights);
            include(job.release);
            include(job.due.unwrap_or_default());
            for step in &job.steps {
                include(step.wait);
                for &(_, duration) in &step.options {
                    include(duration);
                }
            }
        }
        for changeover in &self.changeovers {
            include(changeover.time);
        }
        for period in self.breaks.iter().chain(&self.stops) {
            include(period.start);
            include(period.end);
        }
        Places { of_times, of_weights }
    }

    fn parts(&self, places: Places) -> Result<Parts, InvalidShop> {
        let ticks = |time: Decimal| time.ticks(places.of_times);
        let mut jobs = Vec::new();
        for (position, job) in self.jobs.iter().enumerate() {
            jobs.push(self.job_parts(JobId(position as u32), job, places)?);
        }
        let changeover = |&NamedChangeover { machine, from, to, time }| {
            Changeover::new(machine, from, to, ticks(time))
        };
        let period = |&NamedPeriod { machine, start, end }| Stop {
            machine,
            start: ticks(start),
            end: ticks(end),
        };
        Ok(Parts {
            changeovers: self.changeovers.iter().map(changeover).collect(),
            breaks: self.breaks.iter().map(period).collect(),
            stops: self.stops.iter().map(period).collect(),
            ..Parts::new(self.machines.all().len(), jobs)
        })
    }

    fn job_parts(
        &self,
        id: JobId,
        job: &NamedJob,
        places: Places,
    ) -> Result<JobParts, InvalidShop> {
        let ticks = |time: Decimal| time.ticks(places.of_times);
        let mut after = Vec::new();
        for name in &job.after {
            let Some(other) = self.job_names.find(name) else {
                return Err(self.refusal_of_job(
                    id,
                    &format!("comes after {}, which is not a job", quoted(name)),
                ));
            };
            after.push(JobId(other));
        }
        let mut steps = Vec::new();
        for (position, step) in job.steps.iter().enumerate() {
            let mut options = step
                .options
                .iter()
                .map(|&(machine, time)| Operation { machine, duration: ticks(time) });
            let Some(operation) = options.next() else {
                return Err(
                    self.refusal_of_job(id, &format!("operation {position} has no machine"))
                );
            };
            let alternatives = options.collect();
            steps.push(Step {
                operation,
                alternatives,
                wait: ticks(step.wait),
                family: step.family,
            });
        }
        Ok(JobParts {
            release: ticks(job.release),
            due: job.due.map(ticks),
            weight: job.weight.unwrap_or(1.into()).ticks(places.of_weights),
            after,
            steps,
        })
    }

    /// A refusal that begins with a job's name.
    fn refusal_of_job(&self, job: JobId, cause: &str) -> InvalidShop {
        let name = quoted(&self.job_names.all()[job.index()]);
        InvalidShop { job: Some(job), cause: format!("job {name} {cause}") }
    }

    /// An instance's refusal, in names and in the shop's own unit.
    fn refusal(&self, error: InvalidInstance, places: u8) -> InvalidShop {
        let time = |ticks| Decimal::new(ticks, places);
        let machine = |machine: MachineId| quoted(&self.machines.all()[machine.index()]);
        let family = |family: FamilyId| quoted(&self.families.all()[family.index()]);
        let period = |kind: &str, period: Stop| {
            format!(
                "a {kind} of {} from {} to {} must start at 0 or later, and before its end",
                machine(period.machine),
                time(period.start),
                time(period.end)
            )
        };
        let changeover = |one: Changeover| {
            format!(
                "the changeover of {} from {} to {}",
                machine(one.machine),
                family(one.from),
                family(one.to)
            )
        };
        let cause = match error {
            InvalidInstance::EmptyJob(job) => return self.refusal_of_job(job, "has no operations"),
            InvalidInstance::NegativeWeight(job) => {
                return self.refusal_of_job(job, "has a negative weight");
            }
            InvalidInstance::NegativeTime { job, time: ticks } => {
                return self.refusal_of_job(job, &format!("has the negative time {}", time(ticks)));
            }
            InvalidInstance::TwoDurations { job, operation, machine: on } => {
                let cause = format!("operation {operation} has two durations on {}", machine(on));
                return self.refusal_of_job(job, &cause);
            }
            InvalidInstance::Cycle(jobs) => {
                return self.refusal_of_job(jobs[0], &self.describe_cycle(&jobs));
            }
            InvalidInstance::InvalidStop(stop) => period("stop", stop),
            InvalidInstance::InvalidBreak(pause) => period("break", pause),
            InvalidInstance::NegativeChangeover(one) => {
                format!("{} has the negative time {}", changeover(one), time(one.time))
            }
            InvalidInstance::TwoChangeovers(one, other) => {
                format!(
                    "{} takes both {} and {}",
                    changeover(one),
                    time(one.time),
                    time(other.time)
                )
            }
            other => invalid_instance(other).into_cause(),
        };
        InvalidShop { job: None, cause }
    }

    fn describe_cycle(&self, jobs: &[JobId]) -> String {
        let name = |job: &JobId| quoted(&self.job_names.all()[job.index()]);
        let mut names: Vec<_> = jobs.iter().take(SHOWN_OF_CYCLE).map(name).collect();
        if jobs.len() > SHOWN_OF_CYCLE {
            names.push(format!("{} more", jobs.len() - SHOWN_OF_CYCLE));
        }
        format!("can never start, because of a cycle: {} after {}", names.join(" after "), names[0])
    }
}
