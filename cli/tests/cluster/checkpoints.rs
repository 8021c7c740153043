//! A learner loses no more than the time since its last checkpoint.

use std::fs;
use std::os::unix::fs::symlink;

use crate::relay::Relay;
use crate::rig::{ENDLESS, Rig};

const RUN: &str = "--updates 60 --set lag=1";
const CHECKPOINT: &str = "run/checkpoint.safetensors";
const PREVIOUS: &str = "run/checkpoint.previous.safetensors";

/// Works on `run` for a few updates, and stops. Returns the number of updates that are saved.
fn interrupt(rig: &Rig, signal: &str) -> usize {
    let mut learner = rig.learner(&format!("{RUN} --resume --checkpoint-every 1h"));
    let url = learner.url();
    let (before, _actor) = (rig.updates(), rig.actor(&url, 1));
    rig.wait_for_updates(before + 2);
    learner.signal(signal);
    learner.exits(1, "with --resume");
    assert_eq!(learner.says("stopped after ").split(' ').next(), Some(&*rig.updates().to_string()));
    rig.updates()
}

fn finish(rig: &Rig, saved: usize) -> String {
    let mut train = rig.train(&format!("{RUN} --resume"));
    train.exits(0, &format!("resuming after {saved} updates"));
    rig.assert_same_as_train(RUN);
    train.log()
}

fn flip_a_bit(rig: &Rig, name: &str) {
    let mut bytes = rig.read(name);
    *bytes.last_mut().unwrap() ^= 1;
    fs::write(rig.path(name), bytes).unwrap();
}

#[test]
fn sigterm_and_ctrl_c_save_every_update_and_fail() {
    let rig = Rig::new();
    interrupt(&rig, "TERM");
    finish(&rig, interrupt(&rig, "INT"));
}

#[test]
fn ctrl_c_ends_train_and_a_learner_that_has_no_actor() {
    let rig = Rig::new();
    let mut learner = rig.learner(ENDLESS);
    learner.address();
    learner.signal("INT");
    learner.exits(1, "stopped after 0 updates");
    let mut train = rig.train("--resume");
    rig.wait_for_updates(1);
    train.signal("INT");
    train.exits(1, "stopped after");
}

#[test]
fn a_damaged_checkpoint_falls_back_to_the_previous_one() {
    let rig = Rig::new();
    let earlier = interrupt(&rig, "TERM");
    interrupt(&rig, "TERM");
    flip_a_bit(&rig, CHECKPOINT);
    assert!(finish(&rig, earlier).contains("resuming from the previous checkpoint"));
}

#[test]
fn a_run_whose_checkpoints_are_both_damaged_is_refused_and_left_alone() {
    let rig = Rig::new();
    interrupt(&rig, "TERM");
    let updates = interrupt(&rig, "TERM");
    flip_a_bit(&rig, PREVIOUS);
    fs::write(rig.path(CHECKPOINT), &rig.read(CHECKPOINT)[..100]).unwrap();
    let mut learner = rig.learner("--resume");
    learner.exits(2, CHECKPOINT);
    learner.says(PREVIOUS);
    assert_eq!((rig.updates(), rig.read(CHECKPOINT).len()), (updates, 100));
}

#[test]
fn a_run_directory_has_one_writer_until_that_one_dies() {
    let rig = Rig::new();
    let mut first = rig.learner(ENDLESS);
    first.address();
    // Not 2, at which Kubernetes would fail a Job whose old pod is still stopping.
    rig.learner("--resume").exits(1, "run is in use by another jssp process");
    drop(first);
    rig.learner("--resume").address();
}

#[test]
fn resuming_with_other_settings_names_each() {
    let rig = Rig::new();
    rig.train("--updates 2").exits(0, "");
    let mut learner = rig.learner("--updates 2 --resume --seed 7 --set ppo.clip=0.3");
    learner.exits(2, "seed was 0, and is now 7");
    learner.says("ppo.clip was 0.2, and is now 0.3");
    rig.learner("--updates 2").exits(2, "add --resume");
}

#[test]
fn resuming_a_finished_run_releases_its_actors_and_changes_nothing() {
    let (rig, relay) = (Rig::new(), Relay::new());
    rig.train("--updates 3").exits(0, "");
    let contents = || {
        let mut files: Vec<_> = fs::read_dir(rig.path("run")).unwrap().flatten().collect();
        files.sort_by_key(fs::DirEntry::path);
        files.iter().map(|file| (file.path(), fs::read(file.path()).unwrap())).collect::<Vec<_>>()
    };
    let (before, mut actor) = (contents(), rig.actor(&relay.url, 1));
    relay.wait_for_callers(1);
    let mut learner = rig.learner("--updates 3 --resume");
    relay.point_at(Some(learner.address()));
    actor.exits(0, "the run is finished");
    learner.exits(0, "Trained for 3 updates");
    assert!(contents() == before);
}

#[test]
fn a_finished_run_that_lost_its_last_checkpoint_is_not_trained_again() {
    let rig = Rig::new();
    rig.train("--updates 3 --checkpoint-every 1ms").exits(0, "");
    fs::remove_file(rig.path(CHECKPOINT)).unwrap();
    assert!(rig.path(PREVIOUS).exists());
    rig.train("--resume").exits(2, "its last checkpoint is lost");
}

#[test]
fn a_stop_before_any_new_update_keeps_both_checkpoints() {
    let rig = Rig::new();
    interrupt(&rig, "TERM");
    interrupt(&rig, "TERM");
    let before = [CHECKPOINT, PREVIOUS].map(|name| rig.read(name));
    let mut learner = rig.learner("--resume");
    learner.address();
    learner.signal("TERM");
    learner.exits(1, "stopped after");
    assert!([CHECKPOINT, PREVIOUS].map(|name| rig.read(name)) == before);
}

#[test]
fn a_full_disk_stops_the_run_with_its_cause_and_keeps_the_checkpoint() {
    let rig = Rig::new();
    let saved = interrupt(&rig, "TERM");
    let checkpoint = rig.read(CHECKPOINT);
    let stops_at = |file: &str, spoil: &dyn Fn()| {
        let mut learner = rig.learner("--resume --checkpoint-every 1ms");
        let url = learner.url();
        spoil();
        let _actor = rig.actor(&url, 1);
        learner.exits(1, &format!("{file}: No space left on device"));
        assert!(rig.read(CHECKPOINT) == checkpoint);
    };
    stops_at(CHECKPOINT, &|| symlink("/dev/full", rig.path("run/.checkpoint.tmp")).unwrap());

    let [log, aside] = ["run/metrics.jsonl", "aside"].map(|name| rig.path(name));
    fs::rename(&log, &aside).unwrap();
    symlink("/dev/full", &log).unwrap();
    stops_at("run/metrics.jsonl", &|| ());
    fs::rename(aside, log).unwrap();
    finish(&rig, saved);
}

#[test]
fn two_signals_at_once_still_leave_a_checkpoint() {
    let rig = Rig::new();
    let mut learner = rig.learner(ENDLESS);
    learner.address();
    // A frozen process gets them together when it wakes.
    for signal in ["STOP", "TERM", "INT", "CONT"] {
        learner.signal(signal);
    }
    learner.exits(1, "with --resume --out run");
    assert!(rig.path(CHECKPOINT).exists());
}
