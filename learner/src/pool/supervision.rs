//! The pool's one timer. It looks after all owners, so that none of their threads has to poll.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use jssp_proto::wire::Heartbeat;
use jssp_proto::wire::learner_message::Body;

use super::coordinator::Coordinator;
use super::sending::post;
use super::state::{OUTBOX_CAPACITY, State};

/// How often it looks for overdue leases and for requests to stop.
const INTERVAL: Duration = Duration::from_millis(100);
/// How often it logs that no work is being done.
const REMINDER_INTERVAL: Duration = Duration::from_secs(60);

/// Runs until its runtime is shut down.
pub(super) async fn supervise(coordinator: Arc<Coordinator>) {
    let mut last_activity = Instant::now();
    let mut leases_granted = 0;
    loop {
        tokio::time::sleep(INTERVAL).await;
        let mut state = coordinator.lock();
        notice_slow_answers(&mut state);
        reassign_overdue_leases(&coordinator, &mut state);
        let is_waiting = attend_to_waiting_owners(&coordinator, &mut state);

        if !is_waiting || leases_granted != coordinator.metrics.leases_granted.get() {
            leases_granted = coordinator.metrics.leases_granted.get();
            last_activity = Instant::now();
        } else if last_activity.elapsed() > REMINDER_INTERVAL {
            last_activity = Instant::now();
            log_reminder(state.connections.len());
        }
    }
}

/// An actor whose answer is still arriving is not silent, and must not think that the learner is.
fn notice_slow_answers(state: &mut State) {
    for (&actor, connection) in &state.connections {
        if !connection.arrivals.take_progress() {
            continue;
        }
        state.leases.record_transfer(actor, Instant::now());
        let is_outbox_empty = connection.outbox.capacity() == OUTBOX_CAPACITY;
        if connection.hello.pool && is_outbox_empty {
            post(&connection.outbox, Body::Heartbeat(Heartbeat {}));
        }
    }
}

fn reassign_overdue_leases(coordinator: &Coordinator, state: &mut State) {
    let overdue = state.leases.expire(Instant::now());
    coordinator.metrics.leases_expired.inc_by(overdue.len() as u64);
    // They share one line, since a stall of the network makes every actor overdue at once.
    if !overdue.is_empty() && state.connections.len() > 1 {
        tracing::warn!("actors {overdue:?} are overdue; their work goes to others");
    }
    coordinator.grant_leases(state);
}

/// Counts the time that owners have waited, and wakes those that are cancelled. Returns whether
/// any is waiting.
fn attend_to_waiting_owners(coordinator: &Coordinator, state: &mut State) -> bool {
    let now = Instant::now();
    let mut is_waiting = false;
    for owner in state.owners.values_mut() {
        let Some(since) = &mut owner.waiting_since else { continue };
        is_waiting = true;
        coordinator.metrics.waiting_seconds.inc_by((now - *since).as_secs_f64());
        *since = now;
        if owner.cancelled.load(Ordering::Relaxed) {
            owner.wake_up.notify_one();
        }
    }
    is_waiting
}

fn log_reminder(actors: usize) {
    if actors == 0 {
        tracing::warn!("no actor is connected; start one with `jssp actor --learner URL`");
    } else {
        tracing::warn!("still waiting for {actors} actors");
    }
}
