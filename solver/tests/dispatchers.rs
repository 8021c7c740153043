//! A dispatcher from outside the crate solves, re-plans and simulates like a built-in one.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use jssp_common::{
    Constraint, Family, Instance, Job, JobId, MachineId, Operation, Rule, check, taillard,
};
use jssp_policy::Model;
use jssp_solver::{
    Decision, DispatchError, Dispatcher, Disturbances, Method, Policy, Replan, Simulation, Solver,
};

/// Chooses by a plain function.
#[derive(Debug)]
struct Choosing(fn(Decision) -> Result<usize, DispatchError>);

impl Dispatcher for Choosing {
    fn choose(&self, decision: Decision) -> Result<usize, DispatchError> {
        self.0(decision)
    }
}

fn solver_of(choose: fn(Decision) -> Result<usize, DispatchError>) -> Solver {
    Solver::new(Policy::custom(Choosing(choose)))
}

fn shortest(decision: Decision) -> Result<usize, DispatchError> {
    let candidates = decision.candidates();
    Ok((0..candidates.len()).min_by_key(|&position| candidates[position].duration).unwrap())
}

fn noisy_simulation(instance: &Instance) -> Simulation<'static> {
    let mut disturbances = Disturbances::default();
    disturbances.noise = 0.3;
    Simulation::new(instance, disturbances, 5.try_into().unwrap(), 0).unwrap()
}

#[test]
fn a_rule_written_outside_gives_the_built_in_rules_schedules() {
    let instance = taillard("ta01").unwrap();
    let outside = solver_of(shortest);
    let built_in = Solver::new(Rule::Spt);
    assert_eq!(outside.solve(&instance).unwrap(), built_in.solve(&instance).unwrap());

    let sampling = Method::Samples(20.try_into().unwrap());
    let sampled = outside.clone().method(sampling).solve(&instance).unwrap();
    assert_eq!(sampled, built_in.clone().method(sampling).solve(&instance).unwrap());

    let simulation = noisy_simulation(&instance);
    assert_eq!(simulation.of_policy(&outside).unwrap(), simulation.of_policy(&built_in).unwrap());
}

#[test]
fn a_dispatcher_sees_the_callers_own_jobs_and_times() {
    let job = |duration| Job {
        release: 0,
        operations: vec![Operation { machine: MachineId(0), duration }],
    };
    let instance = Instance::new(1, [job(300), job(100), job(200)]).unwrap();
    let highest_job = solver_of(|decision| {
        assert_eq!(decision.instance().route(JobId(0))[0].duration, 300);
        Ok(decision.candidates().len() - 1)
    });
    assert_eq!(highest_job.solve(&instance).unwrap().schedule.starts(), [300, 200, 0]);
}

#[test]
fn a_dispatcher_starts_a_search_and_plans_again_in_a_real_shop() {
    let instance = Family::Uniform.test_shop("10x5".parse().unwrap(), Constraint::ALL, 0, 0);
    let greedy = solver_of(shortest).solve(&instance).unwrap().schedule;
    let searching = solver_of(shortest).method(Method::Iterations(2000.try_into().unwrap()));
    let replan = Replan::new(&instance, &greedy.placements(&instance), 50).unwrap();
    let searched = searching.replan(&replan).unwrap().schedule;
    assert_eq!(check(&instance, &searched.placements(&instance)), []);
    assert!(searched.makespan() < greedy.makespan());
}

#[test]
fn a_dispatcher_may_hand_its_decisions_to_a_rule_or_a_model() {
    let instance = Family::Uniform.test_instance("6x6".parse().unwrap(), 0, 0);
    let by_rule = solver_of(|decision| Policy::from(Rule::Mwkr).dispatcher().choose(decision));
    let expected = Solver::new(Rule::Mwkr).solve(&instance).unwrap();
    assert_eq!(by_rule.solve(&instance).unwrap(), expected);

    let by_model =
        solver_of(|decision| Policy::from(Model::shipped()).dispatcher().choose(decision));
    let makespan = by_model.solve(&instance).unwrap().schedule.makespan();
    assert!(makespan < Solver::new(Rule::Lpt).solve(&instance).unwrap().schedule.makespan());

    let real_shop = Family::Uniform.test_shop("6x6".parse().unwrap(), Constraint::ALL, 0, 0);
    assert!(by_model.solve(&real_shop).unwrap_err().to_string().contains("cannot see"));
}

#[test]
fn sampled_passes_come_in_batches() {
    #[derive(Debug, Default)]
    struct Batching {
        largest_batch: AtomicUsize,
    }
    impl Dispatcher for Batching {
        fn choose(&self, _: Decision) -> Result<usize, DispatchError> {
            Err("only batches are expected".into())
        }
        fn choose_batch(&self, decisions: &[Decision]) -> Result<Vec<usize>, DispatchError> {
            self.largest_batch.fetch_max(decisions.len(), Ordering::Relaxed);
            Ok(vec![0; decisions.len()])
        }
    }
    let batching = Arc::new(Batching::default());
    let solver = Solver::new(Policy::Custom(batching.clone()))
        .method(Method::Samples(32.try_into().unwrap()));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    pool.install(|| solver.solve(&taillard("ta01").unwrap())).unwrap();
    assert_eq!(batching.largest_batch.load(Ordering::Relaxed), 8);
}

#[test]
fn an_illegal_choice_names_its_decision() {
    let instance = taillard("ta01").unwrap();
    let solver = solver_of(|decision| Ok(if decision.simulator().steps() == 7 { 99 } else { 0 }));
    let solving = solver.solve(&instance).unwrap_err().to_string();
    let simulating = noisy_simulation(&instance).of_policy(&solver).unwrap_err().to_string();
    for message in [solving, simulating] {
        assert!(message.starts_with("at decision 7 the dispatcher chose position 99"), "{message}");
    }
}

#[test]
fn a_batch_with_too_few_choices_is_refused() {
    #[derive(Debug)]
    struct Silent;
    impl Dispatcher for Silent {
        fn choose(&self, _: Decision) -> Result<usize, DispatchError> {
            Ok(0)
        }
        fn choose_batch(&self, _: &[Decision]) -> Result<Vec<usize>, DispatchError> {
            Ok(Vec::new())
        }
    }
    let error = Solver::new(Policy::custom(Silent)).solve(&taillard("ta01").unwrap()).unwrap_err();
    assert_eq!(error.to_string(), "the dispatcher gave 0 choices for a batch of 1");
}

#[test]
fn a_dispatchers_own_error_reaches_the_caller() {
    let solver = solver_of(|_| Err(std::io::Error::other("the sensor is offline").into()));
    let error = solver.solve(&taillard("ta01").unwrap()).unwrap_err();
    let cause = error.dispatcher_error().unwrap().downcast_ref::<std::io::Error>().unwrap();
    assert_eq!(cause.to_string(), "the sensor is offline");
}
