//! The released items of `jssp_solver`.

use crate::*;

fn policy() {
    implements!(Policy: Clone + Debug + From<Rule> + From<Model> + Shareable);
    calls! {
        Policy::Rule(Rule, ActionSet) -> Policy;
        Policy::Model(Model) -> Policy;
    }
}

fn reconciled() {
    implements!(Reconciled: Clone + Debug + PartialEq + Eq + Shareable);
    fields!(Reconciled { present: Vec<Placement>, left_out: Vec<(JobId, Option<usize>)> });
    calls! {
        Reconciled::new(&Instance, &ScheduleFile, Time) -> Reconciled;
    }
}

fn replan() {
    implements!(Replan: Clone + Debug + Shareable);
    calls! {
        Replan::new(&Instance, &[Placement], Time) -> Result<Replan, ReplanError>;
        Replan::from_plan(&Instance, &[Placement]) -> Replan;
        Replan::kept(&Replan) -> usize;
        Replan::interrupted(&Replan) -> &[Placement];
    }
}

fn replan_error() {
    implements!(ReplanError: Clone + Debug + PartialEq + Eq + Error + Display + Shareable);
    let _ = [ReplanError::OutOfRange];
    calls! {
        ReplanError::Conflict(Vec<Fault>) -> ReplanError;
    }
}

fn disturbances() {
    implements!(Disturbances: Clone + Copy + Debug + Default + PartialEq + Shareable);
    fields!(Disturbances { noise: f64, breakdowns: Option<(f64, f64)>, arrival_noise: f64 });
}

fn outcomes() {
    implements!(Outcomes: Clone + Debug + PartialEq + Shareable);
    calls! {
        Outcomes::runs(&Outcomes) -> usize;
        Outcomes::values(&Outcomes) -> &[f64];
        Outcomes::makespans(&Outcomes) -> Vec<f64>;
        Outcomes::completions(&Outcomes, JobId) -> Vec<f64>;
    }
}

fn simulation() {
    implements!(Simulation: Send + Sync);
    calls! {
        Simulation::new(&Instance, Disturbances, NonZeroUsize, u64) -> Result<Simulation, SimulationError>;
        Simulation::watched(Simulation, &AtomicBool, &(dyn Fn(f64) + Sync)) -> Simulation;
        Simulation::of_plan(&Simulation, &Schedule) -> Result<Outcomes, SimulationError>;
        Simulation::of_policy(&Simulation, &Solver) -> Result<Outcomes, SimulationError>;
    }
}

fn simulation_error() {
    implements!(SimulationError: Clone + Debug + Error + Display + From<SolveError> + Shareable);
    let _ = [SimulationError::Cancelled];
    calls! {
        SimulationError::Invalid(String) -> SimulationError;
        SimulationError::Policy(SolveError) -> SimulationError;
    }
}

fn method() {
    implements!(Method: Clone + Copy + Debug + Default + PartialEq + Eq + Display + Shareable);
    let _ = [Method::Greedy];
    calls! {
        Method::Samples(NonZeroUsize) -> Method;
        Method::TimeLimit(Duration) -> Method;
        Method::Iterations(NonZeroU64) -> Method;
    }
}

fn solution() {
    implements!(Solution: Clone + Debug + PartialEq + Eq + Shareable);
    fields!(Solution {
        schedule: Schedule,
        lower_bound: Time,
        objective_bound: Value,
        is_from_plan: bool,
        method: Method
    });
    calls! {
        Solution::is_optimal(&Solution) -> bool;
    }
}

fn solve_error() {
    implements!(SolveError: Clone + Debug + Error + Display + Shareable);
    calls! {
        SolveError::is_unsuited_model(&SolveError) -> bool;
        From::from(SolveError) -> SimulationError;
    }
}

fn solver() {
    implements!(Solver: Clone + Debug + Default + Shareable);
    calls! {
        Solver::replan(&Solver, &Replan) -> Result<Solution, SolveError>;
        Solver::replan_watched(&Solver, &Replan, &AtomicBool, &(dyn Fn(Value) + Sync))
            -> Result<Solution, SolveError>;
        Solver::new(Rule) -> Solver;
        Solver::or_for_real_shops(Solver, Model) -> Solver;
        Solver::stand_in_cause(&Solver, &Instance) -> Option<String>;
        Solver::policy_for(&Solver, &Instance) -> Result<Cow<Policy>, SolveError>;
        Solver::method(Solver, Method) -> Solver;
        Solver::reserving(Solver, Duration) -> Solver;
        Solver::seed(Solver, u64) -> Solver;
        Solver::ignoring_job_order(Solver, bool) -> Solver;
        Solver::solve(&Solver, &Instance) -> Result<Solution, SolveError>;
        Solver::solve_watched(&Solver, &Instance, &AtomicBool, &(dyn Fn(Value) + Sync))
            -> Result<Solution, SolveError>;
    }
}
