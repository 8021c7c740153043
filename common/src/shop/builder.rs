//! A shop, built by name.

use jssp_core::internal::{JobParts, Parts, Step};
use jssp_core::{Changeover, FamilyId, InvalidInstance, JobId, MachineId, Operation, Stop};

use super::decimal::Decimal;
use super::labels::{Labels, Names};
use super::named::Shop;
use crate::messages::{invalid_instance, quoted};

/// How many jobs of a circle its error names.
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
    changeovers: Vec<(MachineId, [FamilyId; 2], Decimal)>,
    breaks: Vec<Period>,
    stops: Vec<Period>,
}

type Period = (MachineId, [Decimal; 2]);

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
        let families = [from, to].map(|name| FamilyId(self.families.intern(name)));
        self.changeovers.push((machine, families, time.into()));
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
        self.breaks.push((machine, [start.into(), end.into()]));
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
        self.stops.push((machine, [start.into(), end.into()]));
        self
    }

    /// Checks the shop. Its objective is the makespan, until [`Shop::set_objective`].
    pub fn build(self) -> Result<Shop, InvalidShop> {
        let places = self.times().map(|time| time.places()).max().unwrap_or(0);
        let weights = self.jobs.iter().filter_map(|job| job.weight);
        let weight_places = weights.map(|weight| weight.places()).max().unwrap_or(0);
        let shop = self.parts(places, weight_places)?.build();
        let shop = shop.and_then(|instance| Shop::in_ticks(instance, places));
        let mut shop = shop.map_err(|error| self.reword(error, places))?;
        shop.warnings.extend(self.job_names.look_alikes("jobs"));
        shop.warnings.extend(self.machines.look_alikes("machines"));
        shop.warnings.extend(self.families.look_alikes("families"));
        shop.weight_places = weight_places;
        shop.jobs = Labels::Names(self.job_names);
        shop.machines = Labels::Names(self.machines);
        shop.families = Labels::Names(self.families);
        Ok(shop)
    }

    fn times(&self) -> impl Iterator<Item = Decimal> {
        let Self { jobs, changeovers, breaks, stops, .. } = self;
        let steps = jobs.iter().flat_map(|job| &job.steps);
        (jobs.iter().flat_map(|job| job.due.into_iter().chain([job.release])))
            .chain(steps.flat_map(|step| step.options.iter().map(|o| o.1).chain([step.wait])))
            .chain(changeovers.iter().map(|changeover| changeover.2))
            .chain(breaks.iter().chain(stops).flat_map(|period| period.1))
    }

    fn parts(&self, places: u8, weight_places: u8) -> Result<Parts, InvalidShop> {
        let job = |(id, NamedJob { release, due, weight, after, steps }): (JobId, &NamedJob)| {
            let find = |name: &String| {
                let unknown = || format!("comes after {}, which is not a job", quoted(name));
                self.job_names.find(name).map(JobId).ok_or_else(|| self.of_job(id, &unknown()))
            };
            let step = |(position, NamedStep { options, wait, family }): (usize, &NamedStep)| {
                let mut options = (options.iter())
                    .map(|&(machine, time)| Operation { machine, duration: time.ticks(places) });
                let nowhere = || self.of_job(id, &format!("operation {position} has no machine"));
                let operation = options.next().ok_or_else(nowhere)?;
                let (wait, family) = (wait.ticks(places), *family);
                Ok(Step { operation, alternatives: options.collect(), wait, family })
            };
            Ok(JobParts {
                release: release.ticks(places),
                due: due.map(|due| due.ticks(places)),
                weight: weight.unwrap_or(1.into()).ticks(weight_places),
                after: after.iter().map(find).collect::<Result<_, _>>()?,
                steps: steps.iter().enumerate().map(step).collect::<Result<_, _>>()?,
            })
        };
        let periods = |periods: &[Period]| {
            let ticks =
                periods.iter().map(|(machine, times)| (*machine, times.map(|t| t.ticks(places))));
            ticks.map(|(machine, [start, end])| Stop { machine, start, end }).collect()
        };
        let changeover = |&(machine, [from, to], time): &(_, [_; 2], Decimal)| {
            Changeover::new(machine, from, to, time.ticks(places))
        };
        let jobs = (0..).map(JobId).zip(&self.jobs).map(job).collect::<Result<_, _>>()?;
        Ok(Parts {
            changeovers: self.changeovers.iter().map(changeover).collect(),
            breaks: periods(&self.breaks),
            stops: periods(&self.stops),
            ..Parts::new(self.machines.all().len(), jobs)
        })
    }

    fn of_job(&self, job: JobId, cause: &str) -> InvalidShop {
        let name = quoted(&self.job_names.all()[job.index()]);
        InvalidShop { job: Some(job), cause: format!("job {name} {cause}") }
    }

    /// An instance's refusal, in names and in the shop's own unit.
    fn reword(&self, error: InvalidInstance, places: u8) -> InvalidShop {
        let time = |ticks| Decimal::new(ticks, places);
        let machine = |machine: MachineId| quoted(&self.machines.all()[machine.index()]);
        let period = |kind: &str, Stop { machine: of, start, end }| {
            let (of, start, end) = (machine(of), time(start), time(end));
            format!(
                "a {kind} of {of} from {start} to {end} must start at 0 or later, and before its end"
            )
        };
        let changeover = |changeover: Changeover| {
            let [from, to] =
                [changeover.from, changeover.to].map(|id| quoted(&self.families.all()[id.index()]));
            format!("the changeover of {} from {from} to {to}", machine(changeover.machine))
        };
        let cause = match error {
            InvalidInstance::EmptyJob(job) => return self.of_job(job, "has no operations"),
            InvalidInstance::NegativeWeight(job) => {
                return self.of_job(job, "has a negative weight");
            }
            InvalidInstance::NegativeTime { job, time: ticks } => {
                return self.of_job(job, &format!("has the negative time {}", time(ticks)));
            }
            InvalidInstance::TwoDurations { job, operation, machine: on } => {
                let cause = format!("operation {operation} has two durations on {}", machine(on));
                return self.of_job(job, &cause);
            }
            InvalidInstance::Cycle(jobs) => return self.of_job(jobs[0], &self.circle(&jobs)),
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

    fn circle(&self, jobs: &[JobId]) -> String {
        let name = |job: &JobId| quoted(&self.job_names.all()[job.index()]);
        let mut names: Vec<_> = jobs.iter().take(SHOWN_OF_CYCLE).map(name).collect();
        if jobs.len() > SHOWN_OF_CYCLE {
            names.push(format!("{} more", jobs.len() - SHOWN_OF_CYCLE));
        }
        format!("can never start, because of a cycle: {} after {}", names.join(" after "), names[0])
    }
}
