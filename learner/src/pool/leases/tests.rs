use std::ops::Range;
use std::time::{Duration, Instant};

use super::pace::FIRST_TIMEOUT;
use super::table::{Abilities, ActorId, Leases};
use super::task::Arrival::{First, Late};
use super::task::Task::{Episodes, Gradient, Solves};
use super::task::{OwnerId, Sharing, Task};

const EVERYTHING: Abilities = Abilities { gradients: true, validation: true, solves: true };
const EPISODES_ONLY: Abilities = Abilities { gradients: false, validation: false, solves: false };

fn sharing(units: u32, most_per_lease: u32) -> Sharing {
    Sharing { seconds: vec![1e-3; units as usize], most_per_lease, leases_per_actor: 1 }
}

fn open(leases: &mut Leases, owner: OwnerId, task: Task, units: u32) {
    leases.open(owner, task, sharing(units, u32::MAX), 0..units);
}

fn with_one_run() -> (Leases, OwnerId) {
    let mut leases = Leases::default();
    let run = leases.add_owner();
    (leases, run)
}

/// Runs with this much work left, each of which asks for a gradient of 128 shards.
fn with_runs<const N: usize>(seconds_left: [f64; N]) -> (Leases, [OwnerId; N]) {
    let mut leases = Leases::default();
    let runs = seconds_left.map(|seconds| {
        let run = leases.add_owner();
        leases.set_seconds_left(run, seconds);
        open(&mut leases, run, Gradient(0), 128);
        run
    });
    (leases, runs)
}

/// The actor, task and units of each new lease.
fn grant(leases: &mut Leases, now: Instant) -> Vec<(ActorId, Task, Range<u32>)> {
    leases.grant(now).into_iter().map(|(actor, lease)| (actor, lease.task, lease.units)).collect()
}

/// The owner and the units of each new lease.
fn grant_by_owner(leases: &mut Leases) -> Vec<(OwnerId, Range<u32>)> {
    leases.grant(Instant::now()).into_iter().map(|(_, lease)| (lease.owner, lease.units)).collect()
}

#[test]
fn work_is_shared_by_threads_and_returns_when_an_actor_leaves() {
    let (mut leases, run) = with_one_run();
    let now = Instant::now();
    let task = Episodes(5);
    let big = leases.join(3, EVERYTHING);
    let small = leases.join(1, EVERYTHING);
    open(&mut leases, run, task, 8);
    assert_eq!(grant(&mut leases, now), [(big, task, 0..6), (small, task, 6..8)]);
    leases.leave(big);
    assert_eq!(grant(&mut leases, now), []);
    assert_eq!(leases.complete(small, now), [First; 2]);
    assert_eq!(grant(&mut leases, now), [(small, task, 0..6)]);
}

#[test]
fn an_overdue_lease_goes_to_another_and_the_first_answer_wins() {
    let (mut leases, run) = with_one_run();
    let start = Instant::now();
    let at = |seconds| start + Duration::from_secs(seconds);
    let frozen = leases.join(1, EVERYTHING);
    let healthy = leases.join(1, EVERYTHING);
    open(&mut leases, run, Episodes(0), 2);
    leases.grant(at(0));
    assert_eq!(leases.complete(healthy, at(5)), [First]);
    // Episodes take 5 s, so the time-out has grown from 10 s to 20 s.
    assert!(leases.expire(at(19)).is_empty());
    assert_eq!(leases.expire(at(21)), [frozen]);
    assert_eq!(grant(&mut leases, at(21)), [(healthy, Episodes(0), 0..1)]);
    assert_eq!(leases.complete(healthy, at(26)), [First]);
    open(&mut leases, run, Episodes(1), 2);
    assert_eq!(grant(&mut leases, at(26)), [(healthy, Episodes(1), 0..2)]);
    assert_eq!(leases.complete(frozen, at(27)), [Late]);
    assert_eq!(leases.held_by(frozen), None);
}

#[test]
fn a_late_answer_counts_when_nobody_else_took_the_work() {
    let (mut leases, run) = with_one_run();
    let start = Instant::now();
    let task = Episodes(0);
    let only = leases.join(1, EVERYTHING);
    let later = start + 2 * FIRST_TIMEOUT;
    leases.open(run, task, sharing(4, 3), 0..4);
    assert_eq!(grant(&mut leases, start), [(only, task, 0..3)]);
    assert_eq!(leases.expire(later), [only]);
    assert_eq!(leases.complete(only, later), [First; 3]);
    assert_eq!(grant(&mut leases, later), [(only, task, 3..4)]);
}

#[test]
fn a_transfer_is_never_overdue_but_a_faster_actor_need_not_wait_for_it() {
    let (mut leases, run) = with_one_run();
    let start = Instant::now();
    let at = |seconds| start + Duration::from_secs(seconds);
    let distant = leases.join(1, EVERYTHING);
    let near = leases.join(1, EVERYTHING);
    open(&mut leases, run, Episodes(0), 2);
    leases.grant(at(0));
    leases.complete(near, at(1));
    leases.record_transfer(distant, at(30));
    assert!(leases.expire(at(30)).is_empty());
    assert_eq!(grant(&mut leases, at(30)), [(near, Episodes(0), 0..1)]);
    leases.complete(near, at(31));
    assert_eq!(leases.expire(at(40)), [distant]);
}

#[test]
fn each_run_has_its_own_time_out() {
    let (mut leases, [quick, slow]) = with_runs([1.0, 1.0]);
    let start = Instant::now();
    let at = |seconds| start + Duration::from_secs(seconds);
    let [first, second] = [(); 2].map(|()| leases.join(1, EVERYTHING));
    leases.grant(at(0));
    leases.complete(first, at(1));
    leases.complete(second, at(9));
    open(&mut leases, quick, Gradient(1), 128);
    open(&mut leases, slow, Gradient(1), 128);
    leases.grant(at(10));
    assert_eq!(leases.expire(at(30)), [first]);
}

#[test]
fn gradients_come_first_and_go_only_to_actors_that_compute_them() {
    let (mut leases, run) = with_one_run();
    let rollouts_only = leases.join(1, EPISODES_ONLY);
    assert!(!leases.has_actor_for(Gradient(7)));
    let [a, b, c] = [(); 3].map(|()| leases.join(1, EVERYTHING));
    open(&mut leases, run, Episodes(1), 8);
    open(&mut leases, run, Gradient(7), 128);
    let expected = [
        (rollouts_only, Episodes(1), 0..2),
        (a, Gradient(7), 0..48),
        (b, Gradient(7), 48..96),
        (c, Gradient(7), 96..128),
    ];
    assert_eq!(grant(&mut leases, Instant::now()), expected);
}

#[test]
fn a_lease_is_suspect_once_it_has_ended_three_actors_or_the_last() {
    let (mut leases, run) = with_one_run();
    let actors = [(); 4].map(|()| leases.join(1, EVERYTHING));
    open(&mut leases, run, Episodes(0), 1);
    let suspects = actors.map(|actor| {
        leases.grant(Instant::now());
        leases.leave(actor).is_some()
    });
    assert_eq!(suspects, [false, false, true, true]);
}

#[test]
fn with_runs_enough_each_step_goes_whole_to_one_actor_which_stays_with_its_run() {
    let (mut leases, [first, second, _, _, _, _]) = with_runs([1.0; 6]);
    let [_, actor] = [(); 2].map(|()| leases.join(1, EVERYTHING));
    assert_eq!(grant_by_owner(&mut leases), [(first, 0..128), (second, 0..128)]);
    leases.complete(actor, Instant::now());
    open(&mut leases, first, Episodes(1), 4);
    open(&mut leases, second, Episodes(1), 4);
    assert_eq!(grant_by_owner(&mut leases), [(second, 0..4)]);
}

#[test]
fn scores_come_first_and_then_the_run_that_would_end_last() {
    let (mut leases, [oldest, _, _, _, longest]) = with_runs([1.0, 1.0, 1.0, 1.0, 9.0]);
    let scores = leases.add_owner();
    open(&mut leases, scores, Solves, 5);
    for _ in 0..3 {
        leases.join(1, EVERYTHING);
    }
    assert_eq!(grant_by_owner(&mut leases), [(scores, 0..5), (longest, 0..128), (oldest, 0..128)]);
}

#[test]
fn the_last_runs_share_all_actors_in_leases_of_one_node() {
    let (mut leases, _) = with_runs([1.0; 3]);
    for _ in 0..16 {
        leases.join(1, EVERYTHING);
    }
    let granted = grant_by_owner(&mut leases);
    assert_eq!(granted.len(), 16);
    assert!(granted.iter().all(|(_, units)| units.len() == 16 && units.start % 16 == 0));
}

#[test]
fn the_first_actor_to_join_does_not_take_a_long_task_whole() {
    let (mut leases, run) = with_one_run();
    leases.join(2, EVERYTHING);
    leases.open(run, Episodes(0), Sharing { seconds: vec![0.1; 100], ..sharing(100, 100) }, 0..100);
    assert_eq!(grant_by_owner(&mut leases), [(run, 0..4)]);
}

#[test]
fn a_run_is_unserved_until_an_actor_takes_its_work() {
    let (mut leases, run) = with_one_run();
    let start = Instant::now();
    let at = |seconds| start + Duration::from_secs(seconds);
    open(&mut leases, run, Episodes(0), 1);
    leases.grant(at(0));
    leases.join(1, EVERYTHING);
    leases.grant(at(7));
    assert_eq!(leases.unserved(run, at(60)), Duration::from_secs(7));
}

#[test]
fn an_answer_for_a_run_that_has_ended_is_late_and_frees_its_actor() {
    let (mut leases, [ended, next]) = with_runs([1.0, 1.0]);
    let actor = leases.join(1, EVERYTHING);
    assert_eq!(grant_by_owner(&mut leases), [(ended, 0..128)]);
    leases.remove_owner(ended);
    assert_eq!(leases.complete(actor, Instant::now()), [Late; 128]);
    assert_eq!(grant_by_owner(&mut leases), [(next, 0..128)]);
}
