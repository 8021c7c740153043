//! What the learner tells Prometheus. Counters start from zero in each process.

use std::sync::atomic::AtomicU64;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::{Metric, Registry};

use crate::rejection::Rejection;
use crate::run::{Measures, Record};

/// A metric with one label, and so a series for each of its values.
type Labelled<M> = Family<[(&'static str, &'static str); 1], M>;
type RealGauge = Gauge<f64, AtomicU64>;

#[derive(Debug)]
pub(crate) struct Metrics {
    registry: Registry,
    pub(super) actors: Gauge,
    pub(super) runs: Gauge,
    pub(super) gradient_leases: Gauge,
    pub(super) leases_granted: Counter,
    pub(super) leases_expired: Counter,
    pub(super) late_episodes: Counter,
    pub(super) gradient_leases_granted: Counter,
    pub(super) validation_leases_granted: Counter,
    pub(super) schedules: Counter,
    pub(super) late_shards: Counter,
    pub(super) learner_shards: Counter,
    pub(super) received_bytes: Counter,
    pub(super) sent_bytes: Counter,
    rejections: Labelled<Counter>,
    pub(super) waiting_seconds: Counter<f64, AtomicU64>,
    learning_seconds: Counter<f64, AtomicU64>,
    pub(super) transitions: Counter,
    updates: Counter,
    pub(super) throughput: RealGauge,
    pub(super) progress: RealGauge,
    validation_gap: RealGauge,
    losses: Labelled<RealGauge>,
}

fn register<M: Metric + Clone + Default>(registry: &mut Registry, name: &str, help: &str) -> M {
    let metric = M::default();
    registry.register(name, help, metric.clone());
    metric
}

impl Default for Metrics {
    fn default() -> Self {
        let mut registry = Registry::with_prefix("jssp");
        let r = &mut registry;
        let metrics = Self {
            actors: register(r, "actors", "Connected actors"),
            runs: register(r, "runs", "Runs that are training"),
            gradient_leases: register(r, "gradient_leases", "Leases on gradients that are in hand"),
            leases_granted: register(r, "leases_granted", "Leases handed to actors"),
            leases_expired: register(r, "leases_expired", "Leases that became overdue"),
            late_episodes: register(
                r,
                "late_episodes",
                "Valid episodes that another actor sent first",
            ),
            gradient_leases_granted: register(
                r,
                "gradient_leases_granted",
                "Those on gradients' shards",
            ),
            validation_leases_granted: register(
                r,
                "validation_leases_granted",
                "Those on validation instances",
            ),
            schedules: register(
                r,
                "schedules",
                "Schedules that actors made for scores and references",
            ),
            late_shards: register(r, "late_shards", "Valid shards that were no longer needed"),
            learner_shards: register(
                r,
                "learner_shards",
                "Shards that no actor was able to compute",
            ),
            received_bytes: register(
                r,
                "received_bytes",
                "Bytes of trajectories and gradients received",
            ),
            sent_bytes: register(r, "sent_bytes", "Bytes of weights and leases sent"),
            rejections: register(r, "rejections", "Refused connections and messages, by reason"),
            waiting_seconds: register(r, "waiting_seconds", "Time spent waiting for actors"),
            learning_seconds: register(r, "learning_seconds", "Time spent in PPO updates"),
            transitions: register(r, "transitions", "Decisions learnt from"),
            updates: register(r, "updates", "PPO updates made"),
            throughput: register(r, "transitions_per_second", "The rate of the last update"),
            progress: register(r, "progress", "The share of the budget that is spent"),
            validation_gap: register(
                r,
                "validation_gap_percent",
                "The last gap to the lower bound",
            ),
            losses: register(r, "loss", "The last update's losses, by term"),
            registry,
        };
        // A series that appears only with its first event would hide that event from `rate`.
        for kind in Rejection::ONE_OF_EACH_LABEL {
            drop(metrics.rejections.get_or_create(&[("reason", kind.label())]));
        }
        metrics
    }
}

impl Metrics {
    pub(super) fn count_rejection(&self, rejection: &Rejection) {
        self.rejections.get_or_create(&[("reason", rejection.label())]).inc();
    }

    pub(super) fn count_update(&self, measures: &Measures) {
        self.updates.inc();
        self.learning_seconds.inc_by(measures.learning_seconds);
    }

    /// Sets the gauges that have a meaning only where the pool has one run.
    pub(super) fn show_single_run(&self, record: &Record) {
        self.progress.set(record.progress);
        if let Some(gap) = record.validation_gap {
            self.validation_gap.set(gap);
        }
        if let Some(update) = &record.measures {
            self.throughput.set(update.transitions_per_second);
            let terms = [
                ("policy", update.policy_loss),
                ("value", update.value_loss),
                ("entropy", update.entropy),
            ];
            for (term, loss) in terms {
                self.losses.get_or_create(&[("term", term)]).set(loss);
            }
        }
    }

    /// In the OpenMetrics text format.
    pub(super) fn render(&self) -> String {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry)
            .expect("writing to a string succeeds");
        text
    }
}
