//! A searched plan held fixed, the best rule and the policy, at rising levels of disturbance.
//!
//! `cargo run --release -p jssp-solver --example disturbed`
//!
//! The fixed plan's cell is its mean value. The others are differences from that in percent, with
//! 95% intervals over the shops. All three meet the same luck.

use jssp_common::{Constraint, Family, Instance, Objective, Rule};
use jssp_solver::{Disturbances, Method, Outcomes, Simulation, SimulationError, Solver};

type Error = Box<dyn std::error::Error>;

const SHOPS: u64 = 20;
/// Student's t for 19 degrees of freedom.
const T_95: f64 = 2.093;
const RUNS: usize = 20;
const ITERATIONS: u64 = 100_000;
/// The noise, the mean times up and in repair, and the arrival noise. Durations are 1 to 99.
type Level = (f64, Option<(f64, f64)>, f64);
const LEVELS: [Level; 6] = [
    (0.0, None, 0.0),
    (0.1, None, 0.0),
    (0.2, None, 0.0),
    (0.2, Some((2000.0, 50.0)), 20.0),
    (0.4, Some((1000.0, 100.0)), 50.0),
    (0.8, Some((500.0, 100.0)), 100.0),
];
const KINDS: [(&str, &[Constraint], Objective); 2] =
    [("Classic", &[], Objective::Makespan), ("Every rule", Constraint::ALL, Objective::Tardiness)];

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Each shop's mean value under a dispatcher.
fn means(
    simulations: &[Simulation],
    play: impl Fn(usize, &Simulation) -> Result<Outcomes, SimulationError>,
) -> Result<Vec<f64>, Error> {
    simulations.iter().enumerate().map(|(shop, one)| Ok(mean(play(shop, one)?.values()))).collect()
}

fn difference(own: &[f64], base: &[f64]) -> String {
    let shares: Vec<_> = own.iter().zip(base).map(|(a, b)| 100.0 * (a - b) / mean(base)).collect();
    let squares: f64 = shares.iter().map(|share| (share - mean(&shares)).powi(2)).sum();
    let margin = T_95 * (squares / ((SHOPS - 1) * SHOPS) as f64).sqrt();
    format!("{:+.1} ± {margin:.1}", mean(&shares))
}

fn main() -> Result<(), Error> {
    println!(
        "| Shops | `--noise` | `--breakdowns` | `--arrival-noise` | Fixed plan | Best rule | Policy |"
    );
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    let (size, search) = ("20x10".parse()?, Method::Iterations(ITERATIONS.try_into()?));
    for (kind, rules, objective) in KINDS {
        let shop =
            |index| Family::Uniform.test_shop(size, rules, 0, index).with_objective(objective);
        let shops = (0..SHOPS).map(shop).collect::<Result<Vec<Instance>, _>>()?;
        let plans = shops.iter().map(|shop| Solver::default().method(search).solve(shop));
        let plans = plans.collect::<Result<Vec<_>, _>>()?;
        for (noise, breakdowns, arrivals) in LEVELS {
            let mut level = Disturbances::default();
            (level.noise, level.breakdowns, level.arrival_noise) = (noise, breakdowns, arrivals);
            let runs = RUNS.try_into()?;
            let each =
                (0..).zip(&shops).map(|(seed, shop)| Simulation::new(shop, level, runs, seed));
            let simulations = each.collect::<Result<Vec<_>, _>>()?;
            let under = |solver: Solver| means(&simulations, |_, one| one.of_policy(&solver));
            let fixed = means(&simulations, |shop, one| one.of_plan(&plans[shop].schedule))?;
            let rules = Rule::ALL.iter().map(|&rule| Ok((rule, under(Solver::new(rule))?)));
            let rules = rules.collect::<Result<Vec<_>, Error>>()?;
            let best = rules.iter().min_by(|a, b| mean(&a.1).total_cmp(&mean(&b.1)));
            let (name, rule) = best.ok_or("there are no rules")?;
            println!(
                "| {kind}, `{objective}` | {noise} | {} | {arrivals} | {:.0} | {} (`{name}`) | {} |",
                breakdowns.map(|(up, repair)| format!("{up}:{repair}")).unwrap_or_default(),
                mean(&fixed),
                difference(rule, &fixed),
                difference(&under(Solver::default())?, &fixed),
            );
        }
    }
    Ok(())
}
