//! `jssp solve`.

use std::path::PathBuf;

use anyhow::Result;
use jssp_common::formats::{Shop, read_shop};

use crate::solver_flags::SolverFlags;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// A shop's file, or one of the built-in ta01 to ta80
    shop: PathBuf,
    #[command(flatten)]
    solver: SolverFlags,
}

pub fn run(args: Args) -> Result<()> {
    let built_in =
        args.shop.to_str().filter(|_| !args.shop.exists()).and_then(jssp_common::taillard);
    let shop = built_in.map_or_else(|| read_shop(&args.shop, None), |i| Ok(Shop::numbered(i)))?;
    let named = args.solver.solver()?;
    let solver = named.solver.ignoring_job_order(shop.has_names());
    let solution = args.solver.watch(
        |makespan| shop.time(makespan).to_string(),
        |stop, report| solver.solve_watched(shop.instance(), stop, report),
    )??;
    let (makespan, bound) =
        (shop.time(solution.schedule.makespan()), shop.time(solution.lower_bound));
    terminal::print(format!(
        "makespan {makespan}, lower bound {bound} ({}, {})\n",
        named.name, solution.method
    ))
}
