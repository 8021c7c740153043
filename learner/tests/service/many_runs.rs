//! One pool that serves several runs.

use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use jssp_learner::{Config, Device, Error, Learner, Record};
use jssp_policy::Model;
use jssp_policy::internal::Network;
use jssp_proto::wire::actor_message::Body;
use jssp_proto::wire::{Failure, Gaps, Hello, ValidationLease};
use tempfile::TempDir;
use tonic::Code;

use crate::client::{Client, hello};
use crate::pool::{Pool, Results, Training};
use crate::run::{SECRET, config_with, options, runtime};

/// Settings that train on two small instances in `directory`.
fn own_instances(directory: &Path) -> String {
    fs::write(directory.join("a.txt"), "3 2\n0 3 1 2\n1 4 0 1\n0 2 1 5\n").unwrap();
    fs::write(directory.join("b.txt"), "3 2\n1 7 0 2\n1 4 0 6\n0 2 1 1\n").unwrap();
    format!("instances = '{}'", directory.display())
}

#[test]
fn runs_that_share_actors_give_the_models_and_gaps_of_local_runs() {
    let scratch = TempDir::new().unwrap();
    let instances = own_instances(scratch.path());
    let runs = [
        ("seed = 1".to_owned(), Device::Actors),
        ("seed = 2\nlag = 1".to_owned(), Device::Actors),
        ("preset = 'paper-released'".to_owned(), Device::Actors),
        ("families = ['flow+breaks']".to_owned(), Device::Cpu),
        (format!("{instances}\nseed = 3"), Device::Actors),
        (format!("{instances}\nseed = 4"), Device::Actors),
    ];
    let mut pool = Pool::start();
    let in_flight = runs.each_ref().map(|(text, device)| pool.train(config_with(text), *device));
    pool.add_actors(2);
    for ((settings, _), training) in runs.iter().zip(in_flight) {
        assert!(training.results() == Results::of_local_run(config_with(settings)), "{settings}");
    }
    assert_eq!(pool.metric("jssp_updates_total"), 18);
    assert_eq!(pool.metric("jssp_runs"), 0);
    assert_eq!(pool.metric("jssp_learner_shards_total"), 0);
    assert!(pool.metric("jssp_validation_leases_granted_total") >= 24);
    pool.finish();
}

/// A run that starts from weights which `change` has edited.
fn config_from_weights(file: &Path, change: impl Fn(&mut Network)) -> Config {
    let mut network = Network::initial(config_with("").policy, 1.0, 0);
    change(&mut network);
    let model = Model::from(Network::new(network.spec, &network.parameters));
    fs::write(file, model.to_bytes()).unwrap();
    config_with(&format!("init = '{}'", file.display()))
}

#[test]
fn a_run_that_diverges_ends_neither_the_others_nor_the_actors() {
    let scratch = TempDir::new().unwrap();
    let bad_gradient = config_from_weights(&scratch.path().join("gradient"), |network| {
        network.parameters[network.layout.critic.output.weight.clone()].fill(1e30);
    });
    let bad_output = config_from_weights(&scratch.path().join("output"), |network| {
        network.parameters.fill(f32::MAX);
    });
    let mut pool = Pool::start();
    pool.add_actors(1);
    let [bad_gradient, bad_output, sound] =
        [bad_gradient, bad_output, config_with("")].map(|run| pool.train(run, Device::Actors));
    assert!(bad_gradient.error().contains("update 0 diverged: the gradient is not finite"));
    assert!(bad_output.error().contains("update 0 diverged: the network's output is not finite"));
    assert!(sound.results() == Results::of_local_run(config_with("")));
    pool.finish();
}

#[test]
fn a_run_that_is_cancelled_before_its_validation_resumes_to_the_same_results() {
    let mut pool = Pool::start();
    let Training { directory, cancelled, thread } = pool.train(config_with(""), Device::Actors);
    cancelled.store(true, Ordering::Relaxed);
    assert!(matches!(thread.join().unwrap(), Err(Error::Interrupted { updates: 0, .. })));

    pool.add_actors(1);
    let learner = Learner::open(config_with(""), &options(Device::Actors, directory.path()));
    let cancelled = Arc::<AtomicBool>::default();
    let mut cancel = |record: &Record| cancelled.store(record.update == 1, Ordering::Relaxed);
    let stopped = learner.unwrap().train_on(&pool.pool, &cancelled, &mut cancel);
    assert!(matches!(stopped, Err(Error::Interrupted { updates: 1, .. })));

    let resumed = pool.train_in(directory, config_with(""), Device::Actors);
    assert!(resumed.results() == Results::of_local_run(config_with("")));
    pool.finish();
}

#[test]
fn bad_gaps_and_a_false_overflow_cost_only_their_actors() {
    fn gaps(lease: ValidationLease, gaps: &[f64]) -> Body {
        let weights_version = lease.weights_version;
        Body::Gaps(Gaps { lease_id: lease.id, weights_version, gaps: gaps.to_vec() })
    }
    type Answer = fn(ValidationLease) -> Body;
    let faults: [(&str, Answer); 4] = [
        ("not those of the lease", |lease| gaps(lease, &[1.0])),
        ("not a number in range", |lease| gaps(lease, &[1.0, f64::NAN])),
        ("other weights", |lease| gaps(ValidationLease { weights_version: 9, ..lease }, &[1.0; 2])),
        ("an overflow that is not there", |lease| {
            Body::Failure(Failure { lease_id: lease.id, overflow: true, ..Failure::default() })
        }),
    ];
    let mut pool = Pool::start();
    let training = pool.train(config_with(""), Device::Actors);
    let runtime = runtime();
    for (reason, answer) in faults {
        let status = runtime.block_on(async {
            let (client, lease) = Client::join_for_validation(&pool.url).await;
            client.send(answer(lease)).await;
            client.final_status().await
        });
        assert!(status.message().contains(reason), "{status}");
    }
    pool.add_actors(1);
    assert!(training.results() == Results::of_local_run(config_with("")));
    pool.finish();
}

#[test]
fn an_actor_of_a_single_run_is_told_why_a_sweep_refuses_it() {
    let pool = Pool::start();
    let status = runtime().block_on(async {
        let client = Client::connect(&pool.url, Some(SECRET)).await.unwrap();
        client.send(Body::Hello(Hello { gradients: true, shops: true, ..hello() })).await;
        client.final_status().await
    });
    assert_eq!(status.code(), Code::FailedPrecondition);
    assert!(status.message().contains("only a single run"), "{status}");
}
