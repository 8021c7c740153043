//! A host program plans a shop, and plans again when a machine breaks down and a rush job arrives.
//!
//! `cargo run -p jssp-solver --example replan`

use jssp_common::{Instance, Job, MachineId, Operation, Stop, Time, check};
use jssp_solver::{Replan, Solver};

fn job(release: Time, route: &[(u32, Time)]) -> Job {
    let operation = |&(machine, duration)| Operation { machine: MachineId(machine), duration };
    Job { release, operations: route.iter().map(operation).collect() }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let solver = Solver::default();
    let mut jobs = vec![
        job(0, &[(0, 30), (1, 20), (2, 20)]),
        job(0, &[(0, 20), (2, 10), (1, 40)]),
        job(0, &[(1, 40), (2, 30)]),
    ];
    let morning = Instance::new(3, jobs.clone())?;
    let plan = solver.solve(&morning)?.schedule;
    println!("the first plan ends at {}", plan.makespan());

    // New jobs go last, so that the earlier ones keep their numbers.
    let now = 25;
    jobs.push(job(now, &[(2, 15), (0, 15)]));
    let breakdown = Stop { machine: MachineId(1), start: now, end: 45 };
    let changed = Instance::new(3, jobs)?.with_downtime([breakdown])?;

    let replan = Replan::new(&changed, &plan.placements(&morning), now)?;
    println!("at {now}: {} kept, {} interrupted", replan.kept(), replan.interrupted().len());
    let solution = solver.replan(&replan)?;
    let placements = solution.schedule.placements(&changed);
    assert!(check(&changed, &placements).is_empty());
    for p in placements {
        println!("job {} on machine {}: {} to {}", p.job.0, p.machine.0, p.start, p.end);
    }
    let (makespan, bound) = (solution.schedule.makespan(), solution.lower_bound);
    println!("the new plan ends at {makespan}; none can end before {bound}");
    Ok(())
}
