//! Sweeps on a pool of actors. Nothing that happens to a process changes the results.

use std::collections::BTreeMap;
use std::fs;

use serde_json::Value;

use crate::processes::{Cluster, Process, wait_until};
use crate::relay::Relay;
use crate::workdir::{SWEEP, assert_has};

const LISTEN: &str = "sweep s.toml --out out --listen 127.0.0.1:0 --threads 1";

fn write_sweep(cluster: &Cluster, text: &str) {
    fs::write(cluster.path("s.toml"), text).unwrap();
}

/// Starts the sweep of this text, behind the relay's address.
fn start_sweep(cluster: &Cluster, relay: &Relay, text: &str, flags: &str) -> Process {
    write_sweep(cluster, text);
    let mut sweep = cluster.start(&format!("{LISTEN} {flags}"));
    relay.point_at(Some(sweep.address()));
    sweep
}

/// The number of lines that the runs in `out` have logged.
fn logged(cluster: &Cluster) -> usize {
    let mut lines = 0;
    for run in fs::read_dir(cluster.path("out/runs")).into_iter().flatten().flatten() {
        let log = fs::read_to_string(run.path().join("metrics.jsonl")).unwrap_or_default();
        lines += log.lines().count();
    }
    lines
}

fn wait_for_updates(cluster: &Cluster) {
    let before = logged(cluster);
    wait_until("updates", || logged(cluster) >= before + 6);
}

/// The bytes of each model that a directory's sweep names, by variant, seed and file.
fn models(cluster: &Cluster, out: &str) -> BTreeMap<String, Vec<u8>> {
    let manifest: Value =
        serde_json::from_slice(&cluster.read(&format!("{out}/sweep.json"))).unwrap();
    let mut models = BTreeMap::new();
    for run in manifest["runs"].as_array().unwrap() {
        for file in ["model.safetensors", "best.safetensors"] {
            let bytes =
                cluster.read(&format!("{out}/runs/{}/{file}", run["name"].as_str().unwrap()));
            models.insert(format!("{} {} {file}", run["variant"], run["seed"]), bytes);
        }
    }
    models
}

#[test]
fn a_sweep_grown_in_three_steps_through_kills_and_freezes_gives_a_local_sweeps_results() {
    let cluster = Cluster::new();
    let relay = Relay::new();
    let start = |text: &str| start_sweep(&cluster, &relay, text, "--checkpoint-every 20ms");
    let second = SWEEP.replace("updates = 3", "updates = 60").replace("[1, 2]", "[2]");
    let second = format!("{second}reference_iterations = 100\n");
    let first = second.replace("[0, 1]", "[1]");
    let third = second.replace("ratios = [2]", "ratios = [1, 2]").replace("count = 3", "count = 4");
    let third = third.replace("'mwkr'", "'mwkr', 'random'") + "instances = ['named.csv']";
    let named = "job,machine,duration\nB,Saw,2\nB,Mill,1\nA,Saw,2\nA,Mill,3\nC,Mill,1\nC,Saw,1\n";
    fs::write(cluster.path("named.csv"), named).unwrap();

    // One run, whose only actor is killed and replaced.
    let mut sweep = start(&first);
    let killed = cluster.actor(&relay.url, 1);
    wait_for_updates(&cluster);
    drop(killed);
    let mut actor = cluster.actor(&relay.url, 2);
    sweep.exits(0, "Runs finished: 1 of 1");
    relay.point_at(None);
    actor.exits(0, "finished");

    // Another seed, whose first actor freezes and stays frozen.
    let mut sweep = start(&second);
    let frozen = cluster.actor(&relay.url, 1);
    wait_for_updates(&cluster);
    frozen.signal("STOP");
    let mut actor = cluster.actor(&relay.url, 1);
    sweep.exits(0, "Runs finished: 2 of 2");
    relay.point_at(None);
    actor.exits(0, "finished");
    assert_eq!(sweep.log().matches("trained in").count(), 1);

    // Another ratio and more tests, with that actor thawed and the sweep's own process killed.
    let killed = start(&third);
    frozen.signal("CONT");
    let mut actors = [frozen, cluster.actor(&relay.url, 2)];
    wait_until("a checkpoint", || {
        cluster.path("out/runs/000-3x3-s0/checkpoint.safetensors").exists()
    });
    relay.point_at(None);
    drop(killed);
    let mut sweep = start(&third);
    sweep.exits(0, "Runs finished: 4 of 4");
    assert_has(&sweep.log(), "resuming after");
    for actor in &mut actors {
        actor.exits(0, "finished");
    }

    cluster.start("sweep s.toml --out local --threads 1").exits(0, "Runs finished: 4 of 4");
    let results = |out| String::from_utf8(cluster.read(&format!("{out}/results.csv"))).unwrap();
    assert_eq!(results("out"), results("local"));
    assert!(models(&cluster, "out") == models(&cluster, "local"));
    assert_eq!(fs::read_dir(cluster.path("out/runs")).unwrap().count(), 4);
}

#[test]
fn sigterm_saves_every_run_in_flight_and_the_longest_runs_start_first() {
    let cluster = Cluster::new();
    let relay = Relay::new();
    let endless = SWEEP.replace("updates = 3", "updates = 1000000");
    let mut sweep = start_sweep(&cluster, &relay, &endless, "--monitor 127.0.0.1:0");
    let _actor = cluster.actor(&relay.url, 1);
    sweep.says("left: 0 of 4 runs ended, 2 in flight, 1 actor");
    assert!(sweep.metric("jssp_progress") > 0.0);
    sweep.signal("TERM");
    sweep.exits(1, "the same command continues");
    for run in ["001-6x3-s0", "003-6x3-s1"] {
        assert!(cluster.path(&format!("out/runs/{run}/checkpoint.safetensors")).exists());
    }
    assert_eq!(fs::read_dir(cluster.path("out/runs")).unwrap().count(), 2);
    assert!(!cluster.path("out/failures").exists());
}

#[test]
fn actors_hear_of_the_end_when_nothing_was_left_to_do_or_a_run_failed() {
    let cluster = Cluster::new();
    let relay = Relay::new();
    let one_seed = SWEEP.replace("[0, 1]", "[0]");
    write_sweep(&cluster, &one_seed);
    cluster.start("sweep s.toml --out out --threads 1").exits(0, "Runs finished: 2 of 2");
    // The pool stays for as long as the actor needs, and is then killed.
    let mut sweep = start_sweep(&cluster, &relay, &one_seed, "--linger 1h");
    sweep.says("Runs finished: 2 of 2");
    cluster.actor(&relay.url, 1).exits(0, "finished");
    drop(sweep);

    fs::write(cluster.path("out/runs/000-3x3-s0/model.safetensors"), "another model").unwrap();
    let mut sweep = start_sweep(&cluster, &relay, SWEEP, "");
    let mut actor = cluster.actor(&relay.url, 1);
    sweep.exits(1, "error: failed: 000-3x3-s0;");
    actor.exits(0, "finished");
}

#[test]
fn a_bad_file_or_flag_is_refused_without_waiting_for_an_actor() {
    let cluster = Cluster::new();
    write_sweep(&cluster, "sedes = [1]");
    cluster.start(LISTEN).exits(2, "unknown field `sedes`");
    write_sweep(&cluster, SWEEP);
    cluster.start("sweep s.toml --out out --listen 0.0.0.0:0").exits(2, "it needs a token");
    cluster.start("sweep s.toml --out out --linger 1s").exits(2, "--listen");
    if !cfg!(feature = "cuda") {
        cluster.start(&format!("{LISTEN} --device cuda")).exits(2, "cuda");
    }
    assert!(!cluster.path("out").exists());
}
