//! Whole sweeps on sixteen simulated actors, to test that the allotment keeps them busy.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use jssp_core::{Rng, Stream};

use super::table::{Abilities, ActorId, Leases};
use super::task::{Lease, OwnerId, Sharing, Task};

const ACTORS: usize = 16;
/// Each actor has a tenth of a core.
const SLOWDOWN: f64 = 10.0;
/// The time from a task's last answer until its run asks for the next task.
const LEARNER_DELAY: Duration = Duration::from_millis(20);

/// The work of one run, in estimated seconds.
#[derive(Clone, Copy)]
struct Recipe {
    updates: u64,
    episodes: usize,
    episode_seconds: f64,
    steps_per_update: u64,
    shards: usize,
}

impl Recipe {
    fn tasks(&self) -> u64 {
        self.updates * (1 + self.steps_per_update)
    }

    /// Each update is a task of episodes, and then gradients that take three times as long.
    fn task(&self, number: u64) -> (Task, Vec<f64>) {
        if number.is_multiple_of(1 + self.steps_per_update) {
            return (Task::Episodes(number), vec![self.episode_seconds; self.episodes]);
        }
        let step = 3.0 * self.episode_seconds * self.episodes as f64 / self.steps_per_update as f64;
        (Task::Gradient(number), vec![step / self.shards as f64; self.shards])
    }

    fn seconds(&self) -> f64 {
        4.0 * self.updates as f64 * self.episodes as f64 * self.episode_seconds
    }
}

struct Run {
    recipe: Recipe,
    /// Its true cost over its estimate.
    error: f64,
    tasks_done: u64,
}

enum Event {
    Answer(ActorId, Lease),
    Request(OwnerId),
}

struct Simulation {
    leases: Leases,
    runs: BTreeMap<OwnerId, Run>,
    /// By time, and then in the order in which they were scheduled.
    events: BTreeMap<(Instant, usize), Event>,
    scheduled: usize,
    now: Instant,
    rng: Rng,
    busy: Duration,
    gradient_leases: u64,
}

/// What a simulated sweep came to.
#[derive(Debug)]
struct Outcome {
    /// The share of the actors' time in which they worked.
    efficiency: f64,
    leases_per_step: f64,
}

impl Simulation {
    fn of(recipes: &[Recipe]) -> Outcome {
        let start = Instant::now();
        let mut simulation = Self {
            leases: Leases::default(),
            runs: BTreeMap::new(),
            events: BTreeMap::new(),
            scheduled: 0,
            now: start,
            rng: Rng::new(Stream::Test, &[]),
            busy: Duration::ZERO,
            gradient_leases: 0,
        };
        for _ in 0..ACTORS {
            simulation
                .leases
                .join(1, Abilities { gradients: true, validation: true, solves: true });
        }
        for &recipe in recipes {
            simulation.add_run(recipe);
        }
        while let Some(((time, _), event)) = simulation.events.pop_first() {
            simulation.now = time;
            simulation.handle(event);
            simulation.grant();
        }
        assert!(simulation.runs.is_empty(), "a run did not finish");
        let steps: u64 = recipes.iter().map(|run| run.updates * run.steps_per_update).sum();
        Outcome {
            efficiency: simulation.busy.div_duration_f64((simulation.now - start) * ACTORS as u32),
            leases_per_step: simulation.gradient_leases as f64 / steps as f64,
        }
    }

    fn add_run(&mut self, recipe: Recipe) {
        let owner = self.leases.add_owner();
        self.leases.set_seconds_left(owner, recipe.seconds());
        self.runs.insert(owner, Run { recipe, error: 0.5 + self.rng.unit(), tasks_done: 0 });
        self.schedule(LEARNER_DELAY, Event::Request(owner));
    }

    fn schedule(&mut self, delay: Duration, event: Event) {
        self.scheduled += 1;
        self.events.insert((self.now + delay, self.scheduled), event);
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Answer(actor, Lease { owner, task, .. }) => {
                self.leases.complete(actor, self.now);
                if self.leases.is_done(owner, task) {
                    self.leases.close(owner, task);
                    self.runs.get_mut(&owner).unwrap().tasks_done += 1;
                    self.schedule(LEARNER_DELAY, Event::Request(owner));
                }
            }
            Event::Request(owner) => {
                let Run { recipe, tasks_done, .. } = self.runs[&owner];
                if tasks_done == recipe.tasks() {
                    self.runs.remove(&owner);
                    return self.leases.remove_owner(owner);
                }
                let (task, seconds) = recipe.task(tasks_done);
                let sharing = Sharing { seconds, most_per_lease: u32::MAX, leases_per_actor: 1 };
                let units = 0..sharing.units();
                self.leases.open(owner, task, sharing, units);
            }
        }
    }

    fn grant(&mut self) {
        for (actor, lease) in self.leases.grant(self.now) {
            let run = &self.runs[&lease.owner];
            let estimate = run.recipe.task(run.tasks_done).1[0] * lease.units.len() as f64;
            let noise = 0.8 + 0.4 * self.rng.unit();
            let length = Duration::from_secs_f64(SLOWDOWN * estimate * run.error * noise);
            self.busy += length;
            self.gradient_leases += u64::from(lease.task.is_gradient());
            self.schedule(length, Event::Answer(actor, lease));
        }
    }
}

/// A run of the paper's method, whose cost for each decision grows with the shop.
fn paper_run(operations: u64) -> Recipe {
    Recipe {
        updates: 40_000_u64.div_ceil(4 * operations),
        episodes: 4,
        episode_seconds: 1e-7 * (operations * operations) as f64,
        steps_per_update: 1,
        shards: 1 << (4 * operations / 20).ilog2(),
    }
}

#[test]
fn short_runs_of_unequal_lengths_keep_the_actors_busy_with_few_gradients() {
    let sizes = [800, 625, 600, 500, 400, 400, 300, 200, 100];
    let recipes: Vec<_> = sizes.into_iter().flat_map(|size| [paper_run(size); 3]).collect();
    let outcome = Simulation::of(&recipes);
    assert!(outcome.efficiency > 0.95 && outcome.leases_per_step < 3.0, "{outcome:?}");
}

#[test]
fn any_number_of_large_runs_keeps_the_actors_busy() {
    let run = Recipe {
        updates: 5,
        episodes: 2048,
        episode_seconds: 3e-4,
        steps_per_update: 8,
        shards: 256,
    };
    for runs in [2, 3, 7, 17] {
        let outcome = Simulation::of(&vec![run; runs]);
        assert!(outcome.efficiency > 0.9, "{runs} runs: {outcome:?}");
        assert!(
            outcome.leases_per_step < 1.0 + 3.0 * ACTORS as f64 / runs as f64,
            "{runs} runs: {outcome:?}"
        );
    }
}
