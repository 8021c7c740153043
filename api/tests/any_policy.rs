//! A policy that is neither a rule nor a model solves, is evaluated and is simulated.

use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;

use jssp_api::eval::{Case, Table, compare};
use jssp_api::{NamedSolver, PlanOrPolicy, ShopFiles, SimulationSettings, SolverChoice, Task};
use jssp_common::Rule;
use jssp_common::formats::{Shop, Source};
use jssp_solver::{Decision, DispatchError, Dispatcher, Disturbances, Method, Policy};
use serde_json::Value;

/// The makespan is 7 if the saw takes the shorter job first, and 10 if it takes the longer one.
const SHOP: &str = "job,machine,duration\nA,Saw,1\nA,Mill,5\nB,Saw,4\nB,Mill,1\n";
const LONGEST_FIRST_MAKESPAN: f64 = 10.0;

#[derive(Debug)]
struct LongestFirst;

impl Dispatcher for LongestFirst {
    fn choose(&self, decision: Decision) -> Result<usize, DispatchError> {
        let candidates = decision.candidates();
        let longest = (0..candidates.len()).max_by_key(|&position| candidates[position].end());
        Ok(longest.ok_or("there is no candidate")?)
    }
}

fn shop() -> Shop {
    ShopFiles::new(Source::Bytes("shop.csv".to_owned(), SHOP.into())).read(&|_| ()).unwrap()
}

fn longest_first() -> NamedSolver {
    SolverChoice::default().of_policy("longest", Policy::custom(LongestFirst))
}

fn parsed(json: &str) -> Value {
    serde_json::from_str(json).unwrap()
}

#[test]
fn it_makes_a_plan_under_its_own_name() {
    let plan = parsed(&Task::new(shop()).solve(&longest_first(), &|_| ()).unwrap().json());
    assert_eq!(plan["makespan"], LONGEST_FIRST_MAKESPAN);
    assert_eq!(plan["policy"], "longest");
}

#[test]
fn it_is_evaluated_beside_a_rule() {
    let cases = [Case::new("shop".to_owned(), shop())];
    let solvers = [longest_first(), SolverChoice::default().of_rule(Rule::Spt)];
    let cancelled = AtomicBool::new(false);
    let columns = compare(&solvers, Method::Greedy, &cases, &|_| (), &cancelled, &|_| ()).unwrap();
    let table = parsed(&Table::new(&cases, &columns, Method::Greedy, false).json());
    assert_eq!(table["all"][0]["policy"], "longest");
    assert_eq!(table["all"][0]["mean"], LONGEST_FIRST_MAKESPAN);
    assert_eq!(table["all"][1]["mean"], 7.0);
}

#[test]
fn it_dispatches_a_simulation() {
    let settings = SimulationSettings {
        dispatcher: PlanOrPolicy::Policy(longest_first()),
        disturbances: Disturbances::default(),
        runs: NonZeroUsize::MIN,
        seed: 0,
    };
    let outlook = settings.simulate(shop(), &|_| (), &AtomicBool::new(false), &|_| ()).unwrap();
    assert_eq!(parsed(&outlook.json())["makespan"]["mean"], LONGEST_FIRST_MAKESPAN);
}
