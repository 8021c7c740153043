//! Nothing that happens to an actor changes the result.

use crate::processes::{Cluster, ENDLESS, Process, wait_until};
use crate::relay::Relay;

fn three_actors_match_train(flags: &str) {
    let cluster = Cluster::new();
    let relay = Relay::new();
    let mut actors = [1, 2, 3].map(|threads| cluster.actor(&relay.url, threads));
    relay.wait_for_callers(actors.len());
    let mut learner = cluster.learner(flags);
    relay.point_at(Some(learner.address()));
    learner.exits(0, "Trained for 20 updates");
    for actor in &mut actors {
        actor.exits(0, "the run is finished");
    }
    assert!(learner.log().matches("joined from").count() > 1, "{}", learner.log());
    cluster.assert_same_as_train(flags);
}

#[test]
fn three_actors_train_the_model_that_train_does() {
    three_actors_match_train("--updates 20 --set lag=0");
}

#[test]
fn three_actors_train_the_model_that_train_does_with_lag() {
    three_actors_match_train("--updates 20 --set lag=1");
}

#[test]
fn killed_frozen_and_late_actors_and_a_killed_learner_change_nothing() {
    const RUN: &str = "--updates 150 --set lag=1";
    let cluster = Cluster::new();
    let relay = Relay::new();
    let start_learner = || {
        let mut learner = cluster.learner(&format!("{RUN} --resume --checkpoint-every 20ms"));
        relay.point_at(Some(learner.address()));
        learner
    };
    let advance = || cluster.wait_for_updates(cluster.updates() + 4);
    // Without these pauses the run could end while the test waits for something else.
    let join = |learner: &mut Process, threads, others: &[&Process]| {
        let before = learner.log().matches("joined from").count();
        for other in others {
            other.signal("STOP");
        }
        let actor = cluster.actor(&relay.url, threads);
        wait_until("a join", || learner.log().matches("joined from").count() > before);
        for other in others {
            other.signal("CONT");
        }
        actor
    };

    let mut learner = start_learner();
    let killed = join(&mut learner, 2, &[]);
    let mut frozen = join(&mut learner, 1, &[&killed]);
    advance();
    drop(killed);
    learner.says("is gone");
    advance();

    frozen.signal("STOP");
    let mut late = join(&mut learner, 3, &[]);
    advance();
    // The frozen actor loses its lease by the time-out or, on a slow machine, by the keepalive.
    assert!(
        learner.metric("jssp_leases_expired_total") >= 1.0 || learner.metric("jssp_actors") < 2.0
    );
    frozen.signal("CONT");
    advance();

    for _ in 0..3 {
        wait_until("a checkpoint", || cluster.path("run/checkpoint.previous.safetensors").exists());
        relay.point_at(None);
        drop(learner);
        assert!(!cluster.path("run/model.safetensors").exists(), "the run ended before its faults");
        learner = start_learner();
        learner.says("resuming after");
        advance();
    }
    learner.exits(0, "Trained for 150 updates");
    frozen.exits(0, "the run is finished");
    late.exits(0, "the run is finished");
    cluster.assert_same_as_train(RUN);
}

#[test]
fn an_actor_gives_up_on_a_learner_that_is_gone_and_names_the_first_cause() {
    let cluster = Cluster::new();
    let relay = Relay::new();
    let mut learner = cluster.learner(ENDLESS);
    relay.point_at(Some(learner.address()));
    let mut actor = cluster.start(&format!("actor --learner {} --wait 3s --threads 1", relay.url));
    actor.says("working for the learner");
    relay.point_at(None);
    learner.signal("TERM");
    learner.exits(1, "stopped after");
    actor.exits(1, "no learner answered");
    let error = actor.says("error: ");
    assert!(error.contains("the learner has stopped") && error.contains("timed out"), "{error}");
}

#[test]
fn an_actor_gives_up_on_an_address_that_never_answers() {
    let cluster = Cluster::new();
    let relay = Relay::new();
    let mut actor = cluster.start(&format!("actor --learner {} --wait 100ms", relay.url));
    actor.exits(1, &format!("no learner answered at {} for 100ms", relay.url));
}

#[test]
fn a_signalled_actor_never_exits_with_success() {
    let cluster = Cluster::new();
    let relay = Relay::new();
    let mut actors = ["TERM", "INT"].map(|signal| (signal, cluster.actor(&relay.url, 1)));
    let mut learner = cluster.learner(ENDLESS);
    relay.point_at(Some(learner.address()));
    for (signal, actor) in &mut actors {
        actor.says("working for the learner");
        actor.signal(signal);
        actor.exits(1, "");
    }
}

#[test]
fn an_actor_names_an_address_that_is_not_a_learners() {
    let cluster = Cluster::new();
    let mut learner = cluster.learner(ENDLESS);
    let monitor = learner.says("metrics at ").replace("/metrics", "");
    cluster.actor(&monitor, 1).exits(2, "is not a jssp learner");
    cluster.actor(&learner.address(), 1).exits(2, "is not an address like http://HOST:PORT");
}
