//! Only silence ends a connection or makes a lease overdue, however long a transfer takes.

use crate::processes::{Cluster, ENDLESS, wait_until};
use crate::relay::Relay;

/// 1 Mbit/s.
const BYTES_PER_SECOND: u32 = 125_000;

#[test]
fn an_actor_stays_through_transfers_that_take_longer_than_every_time_out() {
    // The weights and a gradient each take over 15 s at this width.
    const RUN: &str = "--updates 2 --set policy.width=256 --device actors";
    let cluster = Cluster::new();
    let relay = Relay::throttled(BYTES_PER_SECOND);
    let mut learner = cluster.learner(RUN);
    relay.point_at(Some(learner.address()));
    let actor = cluster.actor(&relay.url, 1);
    wait_until("the update", || learner.metric("jssp_transitions_total") > 0.0);

    let least_bytes = f64::from(15 * BYTES_PER_SECOND);
    assert!(learner.metric("jssp_received_bytes_total") > least_bytes);
    assert_eq!(learner.metric("jssp_leases_expired_total"), 0.0);
    assert_eq!(learner.log().matches("joined from").count(), 1, "{}", learner.log());
    assert!(!actor.log().contains("no learner"), "{}", actor.log());
}

#[test]
fn each_side_drops_a_peer_that_is_silent() {
    let clusters = [Cluster::new(), Cluster::new()];
    let [(mut learner, frozen_actor), (frozen_learner, mut actor)] =
        clusters.each_ref().map(|cluster| {
            let mut learner = cluster.learner(ENDLESS);
            let actor = cluster.actor(&learner.url(), 1);
            learner.says("joined from");
            (learner, actor)
        });
    frozen_actor.signal("STOP");
    frozen_learner.signal("STOP");
    learner.says("is gone");
    assert!(actor.says("no learner at").contains("silent for 15s"), "{}", actor.log());
}
