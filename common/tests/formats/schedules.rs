//! Schedules come back as they were written.

use jssp_common::formats::Shop;
use jssp_common::{ActionSet, Fault, Rng, Rule, Schedule, Stream, check};

use crate::shop;

const AWKWARD_NAMES: &str = "job,machine,duration\n=1+1,@Saw,0.1\n'=1+1,-,0.2\n\
    \"a,\"\"b\"\"\nc\",'Mill,1.125\n<script>,x;=2,1234.5\n# 1,007,3\n# 1,7,0\n";

/// A schedule of the shop, with its CSV and its JSON.
pub fn written(shop: &Shop) -> (Schedule, [String; 2]) {
    let rng = &mut Rng::new(Stream::Test, &[]);
    let schedule = Rule::Mwkr.dispatch(shop.instance(), ActionSet::NonDelay, rng);
    let (mut csv, mut json) = (Vec::new(), Vec::new());
    shop.write_csv(&schedule, &mut csv).unwrap();
    shop.write_json(&schedule, &[("method", "\"mwkr\"".into())], &mut json).unwrap();
    (schedule, [csv, json].map(|bytes| String::from_utf8(bytes).unwrap()))
}

#[test]
fn csv_and_json_are_read_back_exactly() {
    for text in [AWKWARD_NAMES, crate::tables::CLEAN, crate::numeric::TAILLARD] {
        let mut shop = shop(text);
        let (schedule, files) = written(&shop);
        for (file, makespan) in files.iter().zip([None, Some(schedule.makespan())]) {
            let read = shop.parse_schedule(file.as_bytes(), "plan").unwrap();
            assert_eq!(read.placements(), schedule.placements(shop.instance()), "{file}");
            assert_eq!(read.stated_makespan(), makespan);
        }
    }
}

#[test]
fn no_cell_of_the_csv_is_a_formula() {
    let (_, [csv, json]) = written(&shop(AWKWARD_NAMES));
    let expected = "job,operation,machine,start,end\n'=1+1,0,'@Saw,0,0.1\n''=1+1,0,'-,0,0.2\n\
        \"a,\"\"b\"\"\nc\",0,''Mill,0,1.125\n<script>,0,\"x;=2\",0,1234.5\n# 1,0,007,0,3\n# 1,1,7,3,3\n";
    assert_eq!(csv, expected);
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(json["operations"][0]["job"], "=1+1");
    assert_eq!(json["makespan"], 1234.5);
}

#[test]
fn a_schedule_may_be_finer_than_its_shop_and_name_strangers() {
    let mut shop = shop("1 2\n1 5 2 5\n");
    let text = "Job;Operation;Machine;Start;End\n0;0;1;0,25;5,25\n0;1;2;6;11\nrush;0;1;0;1\n";
    let file = shop.parse_schedule(text.as_bytes(), "plan").unwrap();
    assert_eq!((file.placements()[0].start, shop.instance().total_work()), (25, 1000));
    let [Fault::Unknown(stranger)] = check(shop.instance(), file.placements())[..] else {
        panic!("only the unknown job is a fault");
    };
    assert_eq!(file.job(&shop, stranger.job).to_string(), "rush");
}
