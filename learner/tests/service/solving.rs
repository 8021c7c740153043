//! Leases on schedules.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread;

use jssp_core::{Family, Instance};
use jssp_learner::{PolicySpec, SolveRequest, SolverSpec, Unsolved};
use jssp_proto::wire::actor_message::Body;
use jssp_proto::wire::learner_message::Body as FromLearner;
use jssp_proto::wire::{Schedule, Schedules};

use crate::client::Client;
use crate::pool::{FAILING_SEED, Pool, one_after_another};
use crate::run::runtime;

fn instance(index: u64) -> Instance {
    Family::Uniform.test_instance("4x3".parse().unwrap(), 0, index)
}

fn solver(seed: u64) -> SolverSpec {
    SolverSpec { seed, ..SolverSpec::greedy(PolicySpec::Default) }
}

#[test]
fn each_caller_gets_the_schedules_of_its_own_requests_in_order() {
    let mut pool = Pool::start();
    pool.add_actors(3);
    let instances: Vec<_> = (0..9).map(instance).collect();
    let solve_with = |seeds: [u64; 2]| {
        let solvers = seeds.map(solver);
        let mut requests = Vec::new();
        for solver in &solvers {
            requests.extend(instances.iter().map(|instance| SolveRequest { instance, solver }));
        }
        let expected: Vec<_> = requests
            .iter()
            .map(|one| one_after_another(one.solver, one.instance).unwrap())
            .collect();
        assert_eq!(pool.pool.solve(&requests, &Arc::default()), Ok(expected));
    };
    thread::scope(|scope| {
        scope.spawn(|| solve_with([1, 2]));
        solve_with([3, 4]);
    });
    assert_eq!(pool.metric("jssp_schedules_total"), 36);
    pool.finish();
}

#[test]
fn a_solver_that_fails_names_its_request_and_the_actor_stays() {
    let mut pool = Pool::start();
    pool.add_actors(1);
    let instance = &instance(0);
    let solvers = [1, 2, FAILING_SEED, 3].map(solver);
    let requests = solvers.each_ref().map(|solver| SolveRequest { instance, solver });
    let failure = Unsolved::Failed { request: 2, cause: "an unlucky seed".to_owned() };
    assert_eq!(pool.pool.solve(&requests, &Arc::default()), Err(failure));
    pool.finish();
}

#[test]
fn a_schedule_that_fails_the_checker_is_made_again_by_another_actor() {
    let mut pool = Pool::start();
    let actors = pool.pool.clone();
    let solving = thread::spawn(move || {
        actors
            .solve(&[SolveRequest { instance: &instance(0), solver: &solver(1) }], &Arc::default())
    });
    let machines: Vec<_> = instance(0).operations().iter().map(|step| step.machine.0).collect();
    let faulty = [
        Schedule { starts: vec![0; 12], machines: machines.clone() },
        Schedule { starts: vec![i64::MAX; 12], machines },
        Schedule { starts: vec![0; 12], machines: vec![u32::MAX; 12] },
        Schedule::default(),
    ];
    for schedule in faulty {
        let status = runtime().block_on(async {
            let mut client = Client::join_pool(&pool.url).await;
            let FromLearner::SolveLease(lease) = client.receive().await else { panic!("no lease") };
            let answer = Schedules { lease_id: lease.id, schedules: vec![schedule] };
            client.send(Body::Schedules(answer)).await;
            client.final_status().await
        });
        assert!(status.message().contains("does not pass the checker"), "{status}");
    }
    pool.add_actors(1);
    let expected = one_after_another(&solver(1), &instance(0)).unwrap();
    assert_eq!(solving.join().unwrap(), Ok(vec![expected]));
    pool.finish();
}

#[test]
fn a_cancelled_call_does_not_wait_for_actors() {
    let request = SolveRequest { instance: &instance(0), solver: &solver(1) };
    let cancelled = Arc::new(AtomicBool::new(true));
    assert_eq!(Pool::start().pool.solve(&[request], &cancelled), Err(Unsolved::Cancelled));
}
