//! The shipped model beside the best rule, on generated shops in which jobs arrive and machines
//! break down without warning. Each policy plans again at every such event.
//!
//! `cargo run --release -p jssp-solver --example disruptions`

use jssp_common::{
    Family, Instance, Job, MachineId, Rng, Rule, Size, Stop, Stream, Time, check, lower_bound,
    workload_bound,
};
use jssp_solver::{Replan, Solver};
use rayon::prelude::*;

const SHOPS: u64 = 50;
const SIZES: [(usize, usize); 4] = [(10, 10), (20, 10), (30, 15), (50, 20)];

type Error = Box<dyn std::error::Error + Send + Sync>;

/// A shop with everything that will happen to it.
struct Story {
    machines: usize,
    /// In order of arrival.
    jobs: Vec<Job>,
    breakdowns: Vec<Stop>,
}

impl Story {
    /// A third of the jobs arrive in the first half of the workload bound. There is a breakdown of
    /// 50 to 200 units for every two machines, at any time up to that bound.
    fn generate(size: Size, index: u64) -> Self {
        let instance = Family::Uniform.test_instance(size, 0, index);
        let rng = &mut Rng::new(Stream::Test, &[size.operations() as u64, index]);
        let (horizon, machines) = (workload_bound(&instance) as usize, size.machines());
        let job = |job| Job { release: 0, operations: instance.route(job).to_vec() };
        let mut jobs: Vec<_> = instance.jobs().map(job).collect();
        for job in &mut jobs[..size.jobs() / 3] {
            job.release = 1 + rng.below(horizon / 2) as Time;
        }
        jobs.sort_by_key(|job| job.release);
        let breakdown = |_| {
            let (machine, start) = (MachineId(rng.below(machines) as u32), rng.below(horizon));
            Stop { machine, start: start as Time, end: (start + 50 + rng.below(151)) as Time }
        };
        Self { machines, jobs, breakdowns: (0..machines / 2).map(breakdown).collect() }
    }

    fn known_at(&self, now: Time) -> Result<Instance, Error> {
        let jobs = self.jobs.iter().filter(|job| job.release <= now).cloned();
        let breakdowns = self.breakdowns.iter().filter(|stop| stop.start <= now).copied();
        Ok(Instance::new(self.machines, jobs)?.with_downtime(breakdowns)?)
    }

    /// The makespan that `solver` ends up with.
    fn play(&self, solver: &Solver) -> Result<Time, Error> {
        let arrivals = self.jobs.iter().map(|job| job.release);
        let mut events: Vec<_> = arrivals.chain(self.breakdowns.iter().map(|s| s.start)).collect();
        events.sort_unstable();
        events.dedup();
        let (mut plan, mut makespan) = (Vec::new(), 0);
        for now in events {
            let instance = self.known_at(now)?;
            let schedule = solver.replan(&Replan::new(&instance, &plan, now)?)?.schedule;
            (plan, makespan) = (schedule.placements(&instance), schedule.makespan());
        }
        assert!(check(&self.known_at(Time::MAX)?, &plan).is_empty());
        Ok(makespan)
    }
}

fn mean(times: &[Time]) -> f64 {
    times.iter().sum::<Time>() as f64 / times.len() as f64
}

fn main() -> Result<(), Error> {
    println!(
        "| Size | Lower bound | Best rule | Shipped model | Difference | Model is shorter in |"
    );
    println!("| --- | ---: | ---: | ---: | ---: | ---: |");
    for (jobs, machines) in SIZES {
        let size = Size::new(jobs, machines)?;
        let stories: Vec<_> = (0..SHOPS).map(|index| Story::generate(size, index)).collect();
        let play = |solver: Solver| -> Result<Vec<Time>, Error> {
            stories.par_iter().map(|story| story.play(&solver)).collect()
        };
        let rules = Rule::ALL.iter().map(|&rule| Ok((rule, play(Solver::new(rule))?)));
        let rules = rules.collect::<Result<Vec<_>, Error>>()?;
        let best = rules.iter().min_by_key(|(_, makespans)| makespans.iter().sum::<Time>());
        let (name, rule) = best.ok_or("there are no rules")?;
        let model = play(Solver::default())?;
        let bounds = stories.iter().map(|story| Ok(lower_bound(&story.known_at(Time::MAX)?)));
        let bound = mean(&bounds.collect::<Result<Vec<_>, Error>>()?);
        let wins = model.iter().zip(rule).filter(|(model, rule)| model < rule).count();
        let (rule, model) = (mean(rule), mean(&model));
        let difference = 100.0 * (model / rule - 1.0);
        println!(
            "| {size} | {bound:.0} | {rule:.0} (`{name}`) | {model:.0} | {difference:+.1}% \
             | {wins} of {SHOPS} |"
        );
    }
    Ok(())
}
