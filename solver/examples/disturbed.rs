//! A searched plan held fixed, the best rule and the policy, at rising levels of disturbance.
//!
//! `cargo run --release -p jssp-solver --example disturbed`
//!
//! The fixed plan's cell is its mean value. The others are differences from that in percent, with
//! 95% intervals over the shops. All three meet the same scenarios.

use jssp_common::{Constraint, Family, Instance, Objective, Rule, Schedule};
use jssp_solver::{Disturbances, Method, Simulation, Solver};

type Error = Box<dyn std::error::Error>;

const SHOPS: u64 = 20;
/// Student's t for 19 degrees of freedom.
const T_95: f64 = 2.093;
const RUNS: usize = 20;
const ITERATIONS: u64 = 100_000;

/// The fields of `Disturbances`. The shops' durations are 1 to 99.
struct Level {
    noise: f64,
    breakdowns: Option<(f64, f64)>,
    arrival_noise: f64,
}

const LEVELS: [Level; 6] = [
    Level { noise: 0.0, breakdowns: None, arrival_noise: 0.0 },
    Level { noise: 0.1, breakdowns: None, arrival_noise: 0.0 },
    Level { noise: 0.2, breakdowns: None, arrival_noise: 0.0 },
    Level { noise: 0.2, breakdowns: Some((2000.0, 50.0)), arrival_noise: 20.0 },
    Level { noise: 0.4, breakdowns: Some((1000.0, 100.0)), arrival_noise: 50.0 },
    Level { noise: 0.8, breakdowns: Some((500.0, 100.0)), arrival_noise: 100.0 },
];

struct PlannedShop {
    instance: Instance,
    plan: Schedule,
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Each shop's mean value under a solver's policy.
fn means_under(solver: &Solver, simulations: &[Simulation]) -> Result<Vec<f64>, Error> {
    let mut means = Vec::new();
    for simulation in simulations {
        means.push(mean(simulation.of_policy(solver)?.values()));
    }
    Ok(means)
}

/// The rule with the least mean value, and each shop's mean value under it.
fn best_rule(simulations: &[Simulation]) -> Result<(Rule, Vec<f64>), Error> {
    let mut results = Vec::new();
    for &rule in Rule::ALL {
        results.push((rule, means_under(&Solver::new(rule), simulations)?));
    }
    let best = results.into_iter().min_by(|(_, a), (_, b)| mean(a).total_cmp(&mean(b)));
    Ok(best.ok_or("there are no rules")?)
}

/// The mean of the paired differences, in percent of the mean of `base`, with its margin.
fn difference(own: &[f64], base: &[f64]) -> String {
    let shares: Vec<_> = own.iter().zip(base).map(|(a, b)| 100.0 * (a - b) / mean(base)).collect();
    let squares: f64 = shares.iter().map(|share| (share - mean(&shares)).powi(2)).sum();
    let margin = T_95 * (squares / ((SHOPS - 1) * SHOPS) as f64).sqrt();
    format!("{:+.1} ± {margin:.1}", mean(&shares))
}

fn print_row(kind: &str, shops: &[PlannedShop], level: &Level) -> Result<(), Error> {
    let mut disturbances = Disturbances::default();
    disturbances.noise = level.noise;
    disturbances.breakdowns = level.breakdowns;
    disturbances.arrival_noise = level.arrival_noise;
    let mut simulations = Vec::new();
    let mut by_plan = Vec::new();
    for (seed, shop) in (0..).zip(shops) {
        let simulation = Simulation::new(&shop.instance, disturbances, RUNS.try_into()?, seed)?;
        by_plan.push(mean(simulation.of_plan(&shop.plan)?.values()));
        simulations.push(simulation);
    }
    let (rule, by_rule) = best_rule(&simulations)?;
    let by_policy = means_under(&Solver::default(), &simulations)?;
    let breakdowns = level.breakdowns.map(|(uptime, repair)| format!("{uptime}:{repair}"));
    println!(
        "| {kind} | {} | {} | {} | {:.0} | {} (`{rule}`) | {} |",
        level.noise,
        breakdowns.unwrap_or_default(),
        level.arrival_noise,
        mean(&by_plan),
        difference(&by_rule, &by_plan),
        difference(&by_policy, &by_plan),
    );
    Ok(())
}

fn print_rows(name: &str, constraints: &[Constraint], objective: Objective) -> Result<(), Error> {
    let searching = Solver::default().method(Method::Iterations(ITERATIONS.try_into()?));
    let mut shops = Vec::new();
    for index in 0..SHOPS {
        let instance = Family::Uniform.test_shop("20x10".parse()?, constraints, 0, index);
        let instance = instance.with_objective(objective)?;
        let plan = searching.solve(&instance)?.schedule;
        shops.push(PlannedShop { instance, plan });
    }
    for level in &LEVELS {
        print_row(&format!("{name}, `{objective}`"), &shops, level)?;
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    println!(
        "| Shops | `--noise` | `--breakdowns` | `--arrival-noise` | Fixed plan | Best rule | Policy |"
    );
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    print_rows("Classic", &[], Objective::Makespan)?;
    print_rows("Every constraint", Constraint::ALL, Objective::Tardiness)
}
