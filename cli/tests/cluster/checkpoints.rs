//! A learner loses no more than the time since its last checkpoint.

use std::fs;
use std::os::unix::fs::symlink;

use crate::processes::{Cluster, ENDLESS};
use crate::relay::Relay;

const RUN: &str = "--updates 60 --set lag=1";
const CHECKPOINT: &str = "run/checkpoint.safetensors";
const PREVIOUS: &str = "run/checkpoint.previous.safetensors";

/// Works on `run` for a few updates, and stops. Returns the number of updates that are saved.
fn interrupt(cluster: &Cluster, signal: &str) -> usize {
    let mut learner = cluster.learner(&format!("{RUN} --resume --checkpoint-every 1h"));
    let url = learner.url();
    let before = cluster.updates();
    let _actor = cluster.actor(&url, 1);
    cluster.wait_for_updates(before + 2);
    learner.signal(signal);
    learner.exits(1, "with --resume");
    assert_eq!(
        learner.says("stopped after ").split(' ').next(),
        Some(&*cluster.updates().to_string())
    );
    cluster.updates()
}

fn finish(cluster: &Cluster, saved: usize) -> String {
    let mut train = cluster.train(&format!("{RUN} --resume"));
    train.exits(0, &format!("resuming after {saved} updates"));
    cluster.assert_same_as_train(RUN);
    train.log()
}

fn flip_a_bit(cluster: &Cluster, name: &str) {
    let mut bytes = cluster.read(name);
    *bytes.last_mut().unwrap() ^= 1;
    fs::write(cluster.path(name), bytes).unwrap();
}

#[test]
fn sigterm_and_ctrl_c_save_every_update_and_fail() {
    let cluster = Cluster::new();
    interrupt(&cluster, "TERM");
    finish(&cluster, interrupt(&cluster, "INT"));
}

#[test]
fn ctrl_c_ends_train_and_a_learner_that_has_no_actor() {
    let cluster = Cluster::new();
    let mut learner = cluster.learner(ENDLESS);
    learner.address();
    learner.signal("INT");
    learner.exits(1, "stopped after 0 updates");
    let mut train = cluster.train("--resume");
    cluster.wait_for_updates(1);
    train.signal("INT");
    train.exits(1, "stopped after");
}

#[test]
fn a_damaged_checkpoint_falls_back_to_the_previous_one() {
    let cluster = Cluster::new();
    let earlier = interrupt(&cluster, "TERM");
    interrupt(&cluster, "TERM");
    flip_a_bit(&cluster, CHECKPOINT);
    assert!(finish(&cluster, earlier).contains("resuming from the previous checkpoint"));
}

#[test]
fn a_run_whose_checkpoints_are_both_damaged_is_refused_and_left_alone() {
    let cluster = Cluster::new();
    interrupt(&cluster, "TERM");
    let updates = interrupt(&cluster, "TERM");
    flip_a_bit(&cluster, PREVIOUS);
    fs::write(cluster.path(CHECKPOINT), &cluster.read(CHECKPOINT)[..100]).unwrap();
    let mut learner = cluster.learner("--resume");
    learner.exits(2, CHECKPOINT);
    learner.says(PREVIOUS);
    assert_eq!((cluster.updates(), cluster.read(CHECKPOINT).len()), (updates, 100));
}

#[test]
fn a_run_directory_has_one_writer_until_that_one_dies() {
    let cluster = Cluster::new();
    let mut first = cluster.learner(ENDLESS);
    first.address();
    // Not 2, at which Kubernetes would fail a Job whose old pod is still stopping.
    cluster.learner("--resume").exits(1, "run is in use by another jssp process");
    drop(first);
    cluster.learner("--resume").address();
}

#[test]
fn resuming_with_other_settings_names_each() {
    let cluster = Cluster::new();
    cluster.train("--updates 2").exits(0, "");
    let mut learner = cluster.learner("--updates 2 --resume --seed 7 --set ppo.clip=0.3");
    learner.exits(2, "seed was 0, and is now 7");
    learner.says("ppo.clip was 0.2, and is now 0.3");
    cluster.learner("--updates 2").exits(2, "add --resume");
}

#[test]
fn resuming_a_finished_run_releases_its_actors_and_changes_nothing() {
    let cluster = Cluster::new();
    let relay = Relay::new();
    cluster.train("--updates 3").exits(0, "");
    let contents = || {
        let mut files: Vec<_> = fs::read_dir(cluster.path("run")).unwrap().flatten().collect();
        files.sort_by_key(fs::DirEntry::path);
        files.iter().map(|file| (file.path(), fs::read(file.path()).unwrap())).collect::<Vec<_>>()
    };
    let before = contents();
    let mut actor = cluster.actor(&relay.url, 1);
    relay.wait_for_callers(1);
    let mut learner = cluster.learner("--updates 3 --resume");
    relay.point_at(Some(learner.address()));
    actor.exits(0, "the run is finished");
    learner.exits(0, "Trained for 3 updates");
    assert!(contents() == before);
}

#[test]
fn a_finished_run_that_lost_its_last_checkpoint_is_not_trained_again() {
    let cluster = Cluster::new();
    cluster.train("--updates 3 --checkpoint-every 1ms").exits(0, "");
    fs::remove_file(cluster.path(CHECKPOINT)).unwrap();
    assert!(cluster.path(PREVIOUS).exists());
    cluster.train("--resume").exits(2, "its last checkpoint is lost");
}

#[test]
fn a_stop_before_any_new_update_keeps_both_checkpoints() {
    let cluster = Cluster::new();
    interrupt(&cluster, "TERM");
    interrupt(&cluster, "TERM");
    let before = [CHECKPOINT, PREVIOUS].map(|name| cluster.read(name));
    let mut learner = cluster.learner("--resume");
    learner.address();
    learner.signal("TERM");
    learner.exits(1, "stopped after");
    assert!([CHECKPOINT, PREVIOUS].map(|name| cluster.read(name)) == before);
}

#[test]
fn a_full_disk_stops_the_run_with_its_cause_and_keeps_the_checkpoint() {
    let cluster = Cluster::new();
    let saved = interrupt(&cluster, "TERM");
    let checkpoint = cluster.read(CHECKPOINT);
    let stops_at = |file: &str, spoil: &dyn Fn()| {
        let mut learner = cluster.learner("--resume --checkpoint-every 1ms");
        let url = learner.url();
        spoil();
        let _actor = cluster.actor(&url, 1);
        learner.exits(1, &format!("{file}: No space left on device"));
        assert!(cluster.read(CHECKPOINT) == checkpoint);
    };
    stops_at(CHECKPOINT, &|| symlink("/dev/full", cluster.path("run/.checkpoint.tmp")).unwrap());

    let [log, aside] = ["run/metrics.jsonl", "aside"].map(|name| cluster.path(name));
    fs::rename(&log, &aside).unwrap();
    symlink("/dev/full", &log).unwrap();
    stops_at("run/metrics.jsonl", &|| ());
    fs::rename(aside, log).unwrap();
    finish(&cluster, saved);
}

#[test]
fn two_signals_at_once_still_leave_a_checkpoint() {
    let cluster = Cluster::new();
    let mut learner = cluster.learner(ENDLESS);
    learner.address();
    // A frozen process gets them together when it wakes.
    for signal in ["STOP", "TERM", "INT", "CONT"] {
        learner.signal(signal);
    }
    learner.exits(1, "with --resume --out run");
    assert!(cluster.path(CHECKPOINT).exists());
}
