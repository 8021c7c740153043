//! The released items of `jssp_common`.

use crate::*;

fn known_bounds_type() {
    implements!(KnownBounds: Clone + Copy + Debug + PartialEq + Eq + Shareable);
    fields!(KnownBounds { name: &'static str, lower_bound: Time, best_known: Time });
}

fn calendar() {
    implements!(Calendar: Clone + Debug + PartialEq + Eq + Shareable);
    calls! {
        Calendar::is_always_open(&Calendar) -> bool;
        Calendar::clock(&Calendar, Time) -> Time;
        Calendar::room(&Calendar, Time) -> Option<Time>;
        Calendar::time_at(&Calendar, Time) -> Time;
        Calendar::worked_off(&Calendar, Time, Time) -> Time;
        Calendar::place(&Calendar, Time, Time) -> (Time, Time);
        Calendar::latest_start(&Calendar, Time, Time) -> Option<Time>;
    }
}

fn canonical() {
    implements!(Canonical: Clone + Debug + Shareable);
    calls! {
        Canonical::new(&Instance) -> Canonical;
        Canonical::keeping_order(&Instance) -> Canonical;
        Canonical::instance(&Canonical) -> &Instance;
        Canonical::unit(&Canonical) -> Time;
        Canonical::restore(&Canonical, &Schedule) -> Schedule;
        Canonical::convert(&Canonical, &Schedule) -> Schedule;
        Canonical::restore_value(&Canonical, Value) -> Value;
    }
}

fn fault() {
    implements!(Fault: Clone + Copy + Debug + PartialEq + Eq + Shareable);
    all_fields!(Fault::Missing { job: JobId, operation: usize });
    all_fields!(Fault::WrongMachine { placement: Placement, expected: MachineId });
    all_fields!(Fault::WrongDuration { placement: Placement, expected: Time });
    all_fields!(Fault::BeforeRelease { placement: Placement, release: Time });
    all_fields!(Fault::BeforePredecessor { placement: Placement, previous: Placement });
    all_fields!(Fault::Overlap { placement: Placement, other: Placement });
    all_fields!(Fault::DuringStop { placement: Placement, stop: Stop });
    all_fields!(Fault::StartsInBreak { placement: Placement, pause: Stop });
    all_fields!(Fault::EndsInBreak { placement: Placement, pause: Stop });
    all_fields!(Fault::DuringWait { placement: Placement, previous: Placement, until: Time });
    all_fields!(Fault::BeforeComponent {
        placement: Placement,
        component: JobId,
        completion: Time
    });
    all_fields!(Fault::ShortChangeover { placement: Placement, previous: Option<Placement>, needed: Time });
    all_fields!(Fault::BeforeMachineFree { placement: Placement, free: Time });
    calls! {
        Fault::Unknown(Placement) -> Fault;
        Fault::Repeated(Placement) -> Fault;
    }
}

fn constraint() {
    implements!(Constraint: Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Display + FromStr + Shareable);
    let _ = [
        Constraint::Alternatives,
        Constraint::Waits,
        Constraint::Assemblies,
        Constraint::Changeovers,
        Constraint::Breaks,
        Constraint::Stops,
        Constraint::Releases,
        Constraint::DueDates,
        Constraint::Weights,
    ];
    let _: &[Constraint] = Constraint::ALL;
    calls! {
        Constraint::name(Constraint) -> &'static str;
        Constraint::add(&[Constraint], &Instance, &mut Rng) -> Result<Instance, InvalidInstance>;
        From::from(Constraint) -> &'static str;
    }
}

fn family() {
    implements!(Family: Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Display + FromStr + Shareable);
    let _ = [
        Family::Uniform,
        Family::TwoStage,
        Family::Flow,
        Family::Uneven,
        Family::Reentrant,
        Family::Bottleneck,
        Family::Skewed,
        Family::Packed,
    ];
    let _: &[Family] = Family::ALL;
    calls! {
        Family::test_shop(Family, Size, &[Constraint], u64, u64) -> Instance;
        Family::try_test_shop(Family, Size, &[Constraint], u64, u64) -> Result<Instance, InvalidInstance>;
        Family::name(Family) -> &'static str;
        Family::test_instance(Family, Size, u64, u64) -> Instance;
        Family::generate(Family, Size, &mut Rng) -> Instance;
        From::from(Family) -> &'static str;
    }
}

fn invalid_size() {
    implements!(InvalidSize: Clone + Debug + PartialEq + Eq + Error + Display + Shareable);
}

fn size() {
    implements!(Size: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Serialize + DeserializeOwned + Display + FromStr + TryFrom<String> + Shareable);
    calls! {
        Size::new(usize, usize) -> Result<Size, InvalidSize>;
        Size::jobs(Size) -> usize;
        Size::machines(Size) -> usize;
        Size::operations(Size) -> usize;
        From::from(Size) -> String;
    }
}

fn changeover() {
    implements!(Changeover: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Shareable);
    fields!(Changeover { machine: MachineId, from: FamilyId, to: FamilyId, time: Time });
    calls! {
        Changeover::new(MachineId, FamilyId, FamilyId, Time) -> Changeover;
    }
}

fn family_id() {
    implements!(FamilyId: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Shareable);
    calls! {
        FamilyId(u32) -> FamilyId;
        FamilyId::index(FamilyId) -> usize;
    }
}

fn instance() {
    implements!(Instance: Clone + Debug + PartialEq + Eq + Shareable);
    calls! {
        Instance::objective(&Instance) -> Objective;
        Instance::with_objective(Instance, Objective) -> Result<Instance, InvalidInstance>;
        Instance::cost(&Instance, JobId, Time) -> Value;
        Instance::is_classic(&Instance) -> bool;
        Instance::beyond_classic(&Instance) -> Option<String>;
        Instance::has_alternatives(&Instance) -> bool;
        Instance::has_waits(&Instance) -> bool;
        Instance::has_assemblies(&Instance) -> bool;
        Instance::has_changeovers(&Instance) -> bool;
        Instance::has_due_dates(&Instance) -> bool;
        Instance::options(&Instance, OperationId) -> &[Operation];
        Instance::duration_on(&Instance, OperationId, MachineId) -> Option<Time>;
        Instance::wait(&Instance, OperationId) -> Time;
        Instance::time_left(&Instance, OperationId) -> Time;
        Instance::family(&Instance, OperationId) -> Option<FamilyId>;
        Instance::family_count(&Instance) -> usize;
        Instance::changeover(&Instance, MachineId, Option<FamilyId>, Option<FamilyId>) -> Time;
        Instance::changeovers(&Instance) -> &[Changeover];
        Instance::machine_start(&Instance, MachineId) -> MachineStart;
        Instance::has_machine_starts(&Instance) -> bool;
        Instance::due(&Instance, JobId) -> Option<Time>;
        Instance::weight(&Instance, JobId) -> Weight;
        Instance::after(&Instance, JobId) -> &[JobId];
        Instance::followers(&Instance, JobId) -> &[JobId];
        Instance::jobs_in_order(&Instance) -> Vec<JobId>;
        Instance::new(usize, Vec<Job>) -> Result<Instance, InvalidInstance>;
        Instance::with_downtime(Instance, Vec<Stop>) -> Result<Instance, InvalidInstance>;
        Instance::horizon(&Instance) -> Time;
        Instance::job_count(&Instance) -> usize;
        Instance::machine_count(&Instance) -> usize;
        Instance::operations(&Instance) -> &[Operation];
        Instance::span(&Instance, JobId) -> Range<usize>;
        Instance::route(&Instance, JobId) -> &[Operation];
        Instance::release(&Instance, JobId) -> Time;
        Instance::work_left(&Instance, OperationId) -> Time;
        Instance::total_work(&Instance) -> Time;
        Instance::machine_loads(&Instance) -> Vec<Time>;
        Instance::downtime(&Instance) -> &[Stop];
        Instance::stops(&Instance, MachineId) -> &[Stop];
        Instance::breaks(&Instance, MachineId) -> &[Stop];
        Instance::has_breaks(&Instance) -> bool;
        Instance::is_always_open(&Instance) -> bool;
        Instance::calendar(&Instance, MachineId) -> &Calendar;
        Instance::fit(&Instance, Operation, Time) -> Time;
        Instance::worked_off(&Instance, MachineId, Time, Time) -> Time;
        Instance::place(&Instance, Operation, Time, Time, Time) -> (Time, Time);
    }
    returns!(Instance::operations_of(any::<&Instance>(), any::<JobId>()) => DoubleEndedIterator<Item = OperationId>);
    returns!(Instance::jobs(any::<&Instance>()) => ExactSizeIterator<Item = JobId>);
    returns!(Instance::machines(any::<&Instance>()) => ExactSizeIterator<Item = MachineId>);
}

fn invalid_instance() {
    implements!(InvalidInstance: Clone + Debug + PartialEq + Eq + Error + Display + Shareable);
    all_fields!(InvalidInstance::UnknownMachine { machine: MachineId, machines: usize });
    all_fields!(InvalidInstance::NegativeTime { job: JobId, time: Time });
    all_fields!(InvalidInstance::TwoDurations { job: JobId, operation: usize, machine: MachineId });
    all_fields!(InvalidInstance::UnknownJob { job: JobId, after: JobId });
    let _ = [
        InvalidInstance::NoJobs,
        InvalidInstance::TooLarge,
        InvalidInstance::TooLong,
        InvalidInstance::TooCostly,
    ];
    calls! {
        InvalidInstance::EmptyJob(JobId) -> InvalidInstance;
        InvalidInstance::InvalidStop(Stop) -> InvalidInstance;
        InvalidInstance::InvalidBreak(Stop) -> InvalidInstance;
        InvalidInstance::NegativeWeight(JobId) -> InvalidInstance;
        InvalidInstance::Cycle(Vec<JobId>) -> InvalidInstance;
        InvalidInstance::NegativeChangeover(Changeover) -> InvalidInstance;
        InvalidInstance::TwoChangeovers(Changeover, Changeover) -> InvalidInstance;
        InvalidInstance::InvalidMachineStart(MachineId) -> InvalidInstance;
        InvalidInstance::TooMany(&'static str) -> InvalidInstance;
    }
}

fn job() {
    implements!(Job: Clone + Debug + Default + PartialEq + Eq + Shareable);
    all_fields!(Job { release: Time, operations: Vec<Operation> });
}

fn job_id() {
    implements!(JobId: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Shareable);
    calls! {
        JobId(u32) -> JobId;
        JobId::index(JobId) -> usize;
    }
}

fn machine_id() {
    implements!(MachineId: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Shareable);
    calls! {
        MachineId(u32) -> MachineId;
        MachineId::index(MachineId) -> usize;
    }
}

fn machine_start() {
    implements!(MachineStart: Clone + Copy + Debug + Default + PartialEq + Eq + Shareable);
    fields!(MachineStart { free: Time, family: Option<FamilyId> });
    calls! {
        MachineStart::new(Time, Option<FamilyId>) -> MachineStart;
    }
}

fn operation() {
    implements!(Operation: Clone + Copy + Debug + PartialEq + Eq + Shareable);
    all_fields!(Operation { machine: MachineId, duration: Time });
    calls! {}
}

fn operation_id() {
    implements!(OperationId: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Shareable);
    calls! {
        OperationId(u32) -> OperationId;
        OperationId::index(OperationId) -> usize;
    }
}

fn stop() {
    implements!(Stop: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Shareable);
    all_fields!(Stop { machine: MachineId, start: Time, end: Time });
}

fn unknown_name() {
    implements!(UnknownName: Clone + Debug + PartialEq + Eq + Error + Display + Shareable);
}

fn objective() {
    implements!(Objective: Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Display + FromStr + Shareable);
    let _ = [Objective::Makespan, Objective::Tardiness, Objective::LateJobs, Objective::FlowTime];
    let _: &[Objective] = Objective::ALL;
    calls! {
        Objective::name(Objective) -> &'static str;
        Objective::needs_due_dates(Objective) -> bool;
        Objective::value(Objective, &Instance, Vec<Time>) -> Value;
        From::from(Objective) -> &'static str;
    }
}

fn rng() {
    implements!(Rng: Clone + Debug + Shareable);
    calls! {
        Rng::new(Stream, &[u64]) -> Rng;
        Rng::below(&mut Rng, usize) -> usize;
        Rng::unit(&mut Rng) -> f64;
        Rng::shuffle(&mut Rng, &mut [u8]) -> ();
    }
}

fn stream() {
    implements!(Stream: Clone + Copy + Debug + PartialEq + Eq + Shareable);
    let _ = [
        Stream::Training,
        Stream::Validation,
        Stream::Test,
        Stream::Actions,
        Stream::Weights,
        Stream::Minibatches,
        Stream::Solving,
        Stream::Luck,
    ];
}

fn rule() {
    implements!(Rule: Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Display + FromStr + Shareable);
    let _ = [
        Rule::Spt,
        Rule::Lpt,
        Rule::Mwkr,
        Rule::Mor,
        Rule::FddMwkr,
        Rule::FddMwkrPaper,
        Rule::Fifo,
        Rule::Random,
        Rule::Edd,
        Rule::Atc,
    ];
    let _: &[Rule] = Rule::ALL;
    calls! {
        Rule::name(Rule) -> &'static str;
        Rule::suited_to(&Instance) -> Rule;
        Rule::actions(Rule) -> ActionSet;
        Rule::dispatch(Rule, &Instance, ActionSet, &mut Rng) -> Schedule;
        Rule::simulator(Rule, &Instance, ActionSet) -> Simulator;
        Rule::choose(Rule, &Simulator, &mut Rng) -> usize;
        From::from(Rule) -> &'static str;
    }
}

fn placement() {
    implements!(Placement: Clone + Copy + Debug + PartialEq + Eq + Shareable);
    all_fields!(Placement {
        job: JobId,
        operation: usize,
        machine: MachineId,
        start: Time,
        end: Time
    });
    calls! {
        Placement::operation_in(&Placement, &Instance) -> Option<OperationId>;
    }
}

fn schedule() {
    implements!(Schedule: Clone + Debug + PartialEq + Eq + Shareable);
    calls! {
        Schedule::new(&Instance, Vec<Time>) -> Schedule;
        Schedule::on_machines(&Instance, Vec<Time>, Vec<MachineId>) -> Schedule;
        Schedule::from_placements(&Instance, &[Placement]) -> Result<Schedule, Vec<Fault>>;
        Schedule::starts(&Schedule) -> &[Time];
        Schedule::machines(&Schedule) -> &[MachineId];
        Schedule::ends(&Schedule) -> &[Time];
        Schedule::completion(&Schedule, &Instance, JobId) -> Time;
        Schedule::makespan(&Schedule) -> Time;
        Schedule::value(&Schedule) -> Value;
        Schedule::score(&Schedule) -> (Value, Time);
        Schedule::placements(&Schedule, &Instance) -> Vec<Placement>;
    }
}

fn action_set() {
    implements!(ActionSet: Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Display + FromStr + Shareable);
    let _ = [ActionSet::All, ActionSet::Active, ActionSet::NonDelay, ActionSet::Ready];
    let _: &[ActionSet] = ActionSet::ALL;
    calls! {
        ActionSet::name(ActionSet) -> &'static str;
        From::from(ActionSet) -> &'static str;
    }
}

fn candidate() {
    implements!(Candidate: Clone + Copy + Debug + PartialEq + Eq + Shareable);
    fields!(Candidate {
        job: JobId,
        operation: OperationId,
        machine: MachineId,
        start: Time,
        duration: Time
    });
    calls! {
        Candidate::end(&Candidate) -> Time;
    }
}

fn simulator() {
    implements!(Simulator: Clone + Debug + Shareable);
    calls! {
        Simulator::new(&Instance, ActionSet) -> Simulator;
        Simulator::resume(&StartState, ActionSet) -> Simulator;
        Simulator::candidates(&Simulator) -> &[Candidate];
        Simulator::step(&mut Simulator, usize) -> Candidate;
        Simulator::now(&Simulator) -> Time;
        Simulator::instance(&Simulator) -> &Instance;
        Simulator::remaining(&Simulator, JobId) -> &[Operation];
        Simulator::work_left(&Simulator, JobId) -> Time;
        Simulator::best_machine(&Simulator, JobId) -> Option<MachineId>;
        Simulator::changeover(&Simulator, &Candidate) -> Time;
        Simulator::job_ready(&Simulator, JobId) -> Time;
        Simulator::machine_free(&Simulator, MachineId) -> Time;
        Simulator::machine_family(&Simulator, MachineId) -> Option<FamilyId>;
        Simulator::starts(&Simulator) -> &[Time];
        Simulator::steps(&Simulator) -> usize;
        Simulator::makespan(&Simulator) -> Time;
        Simulator::is_complete(&Simulator) -> bool;
        Simulator::schedule(&Simulator) -> Option<Schedule>;
    }
    returns!(Simulator::offers(any::<&Simulator>(), any::<JobId>()) => Iterator<Item = Candidate>);
}

fn rest() {
    implements!(Rest: Clone + Debug + Shareable);
    calls! {
        Rest::state(&Rest) -> &StartState;
        Rest::instance(&Rest) -> Option<&Instance>;
        Rest::join(&Rest, Option<&Schedule>) -> Schedule;
        Rest::part_of(&Rest, &Schedule) -> Option<Schedule>;
        Rest::finished(&Rest) -> Time;
    }
    returns!(Rest::whole_value(any::<&Rest>()) => Fn(Value) -> Value);
}

fn start_state() {
    implements!(StartState: Clone + Debug + Shareable);
    calls! {
        StartState::follow(&StartState, &[Placement]) -> Schedule;
        StartState::new(&Instance, Time, &[Placement]) -> Result<StartState, Fault>;
        StartState::instance(&StartState) -> &Instance;
        StartState::now(&StartState) -> Time;
        StartState::kept(&StartState) -> &[Placement];
        StartState::job_ready(&StartState, JobId) -> Time;
        StartState::machine_start(&StartState, MachineId) -> MachineStart;
        StartState::rest(&StartState) -> Result<Rest, InvalidInstance>;
    }
}

fn free_items() {
    calls! {
        known_bounds(&Instance) -> Option<KnownBounds>;
        taillard(&str) -> Option<Instance>;
        lower_bound(&Instance) -> Time;
        objective_bound(&Instance) -> Value;
        workload_bound(&Instance) -> Time;
        check(&Instance, &[Placement]) -> Vec<Fault>;
    }
    returns!(taillard_names() => Iterator<Item = String>);
    let _: usize = MAX_OPERATIONS;
    let _: Time = MAX_TIME;
    let _: Time = any::<i64>();
    let _: Value = any::<i64>();
    let _: Weight = any::<i64>();
    calls! {
        write_atomically(&Path, &[u8]) -> io::Result<()>;
    }
}
