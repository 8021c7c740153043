//! `jssp-shop` and `.fjs`.

use jssp_common::formats::{Shop, parse_shop};
use jssp_common::internal::tiny_shop;
use jssp_common::{ActionSet, Constraint, Family, Rng, Rule, Stream, check};

use crate::reading::{assert_refused, described, routes, shop};

const SHOP: &str = r#"{"format": "jssp-shop", "version": 1,
 "jobs": [
  {"name": "Plate", "operations": [
   {"options": {"Saw": 2.5}, "family": "brass"}]},
  {"name": "Frame", "release": 1, "due": 40, "weight": 0.2, "after": ["Plate"], "operations": [
   {"options": {"Laser": 3, "Saw": 5}, "family": "steel", "wait": 2}]}],
 "changeovers": [
  {"machine": "Saw", "from": "brass", "to": "steel", "time": 4}],
 "breaks": [
  {"machine": "Saw", "start": 8, "end": 24}],
 "stops": [
  {"machine": "Laser", "start": 0, "end": 6}]}
"#;

#[test]
fn a_shop_file_comes_back_as_it_was_read() {
    assert_eq!(shop(SHOP).to_shop_file(), SHOP);
    let quoted = SHOP.replace("Plate", r#"\"Plåte\"\t"#);
    assert_eq!(shop(&quoted).to_shop_file(), quoted);
}

#[test]
fn a_written_shop_has_the_schedules_of_its_instance() {
    let large = Family::Uniform.test_shop("12x4".parse().unwrap(), Constraint::ALL, 0, 0);
    let tiny = (0..200).map(|seed| tiny_shop(&mut Rng::new(Stream::Test, &[seed]), 9));
    for instance in tiny.chain([large]).filter(|instance| !instance.has_machine_starts()) {
        let written = Shop::numbered(instance.clone());
        let read = shop(written.to_shop_file());
        let rng = &mut Rng::new(Stream::Test, &[]);
        let schedule = Rule::Random.dispatch(read.instance(), ActionSet::All, rng);
        let mut placements = schedule.placements(read.instance());
        for placement in &mut placements {
            placement.machine.0 = read.machine(placement.machine).to_string().parse().unwrap();
        }
        assert_eq!(check(&instance, &placements), []);
    }
}

#[test]
fn an_impossible_shop_is_refused_with_the_job_and_the_cause() {
    for (old, new, expected) in [
        (
            r#""Plate", "op"#,
            r#""Plate", "after": ["Frame"], "op"#,
            "a cycle: `Plate` after `Frame` after `Plate`",
        ),
        (r#"["Plate"]"#, r#"["Frame"]"#, "job `Frame` can never start"),
        (r#"["Plate"]"#, r#"["Plat"]"#, "job `Frame` comes after `Plat`, which is not a job"),
        (r#""name": "Frame""#, r#""name": "Plate""#, "two jobs are called `Plate`"),
        (r#"{"Saw": 2.5}"#, "{}", "job `Plate` operation 0 has no machine"),
        (r#""Laser": 3"#, r#""Saw": 3"#, "job `Frame` operation 0 has two durations on `Saw`"),
        (r#""Saw": 5"#, r#""Saw": -5"#, "job `Frame` has the negative time -5"),
        (r#""wait": 2"#, r#""wait": -2"#, "job `Frame` has the negative time -2"),
        (r#""weight": 0.2"#, r#""weight": -1"#, "job `Frame` has a negative weight"),
        (r#""time": 4"#, r#""time": -4"#, "of `Saw` from `brass` to `steel` has the negative time"),
        (
            r#""time": 4}"#,
            r#""time": 4}, {"machine": "Saw", "from": "brass", "to": "steel", "time": 5}"#,
            "takes both 4 and 5",
        ),
        (r#""end": 24"#, r#""end": 8"#, "a break of `Saw` from 8 to 8"),
        (r#""due""#, r#""deadline""#, "line 5, column 44: unknown field `deadline`"),
        (r#""stops""#, r#""operators""#, "unknown field `operators`"),
        (r#""version": 1"#, r#""version": 2, "new": 0"#, "this is version 2"),
        (r#""format": "jssp-shop", "#, "", r#"needs "format": "jssp-shop""#),
        (r#""Saw": 5"#, r#""Saw": 9e15"#, "15 digits"),
        (r#""name": "Plate""#, r#""name": " ""#, "a name is blank"),
    ] {
        assert!(SHOP.contains(old), "{old}");
        assert_refused(SHOP.replacen(old, new, 1), expected);
    }
    let slip = shop(SHOP.replace(r#""machine": "Laser""#, r#""machine": "Lazer""#));
    assert!(slip.warnings()[0].starts_with("no operation runs on `Lazer`"));
}

#[test]
fn a_flexible_shop_keeps_the_numbers_of_its_machines() {
    for (text, expected) in [
        ("2 3 1.5\n2 2 1 5 3 4 1 2 9\n1 1 1 2.5\n", "0: 3 4 | 1 5, 2 9; 1: 1 2.5"),
        (
            "2 3\n2 2 0 14 1 16 1 2 9\n2 1 1 12 2 0 8 2 11\n",
            "0: 0 14 | 1 16, 2 9; 1: 1 12, 0 8 | 2 11",
        ),
        (r#"{"duration_matrix": [[5, 3]], "machines_matrix": [[[0, 2], 1]]}"#, "0: 0 5 | 2 5, 1 3"),
        ("1\t4\t2\n2\n2 1 5 2 6\n1 2 3", "0: 1 5 | 2 6, 2 3"),
    ] {
        assert_eq!(routes(text), expected);
    }
    let either = "1 2\n1 1 2 5\n";
    assert_eq!(routes(either), "0: 1 1, 2 5");
    assert_eq!(described(&parse_shop(either.as_bytes(), "a.fjs", None).unwrap()), "0: 2 5");
    for (text, expected) in [
        ("2 2 1\n2 1 1 5\n1 1 2 3\n", "line 2: job 0 ends before all its operations do"),
        ("1 2 1\n1 1 1 5 7\n", "line 2: `7` follows the last operation of job 0"),
        ("1 2 1\n1 0\n", "line 2: expected a number of options"),
        ("1 2 1\n1 2 1 5 3 6\n", "line 2: machine 3 does not exist"),
        ("1 2 1\n1 2 2 5 2 6\n", "job 0 operation 0 has two durations on machine 2"),
        ("2 2 1\n1 1 1 5\n", "2 jobs are announced"),
        ("1 2 1\n4000000000 1 1 5\n", "ends before"),
    ] {
        assert_refused(text, expected);
    }
}
