//! `jssp eval` and `jssp generate`.

use crate::workdir::{Workdir, makespan};

#[test]
fn the_shipped_model_keeps_its_taillard_gap() {
    let table = Workdir::new().eval("taillard --rule fdd-mwkr --model default");
    let gap = |column: usize| table["all"][column]["gap_percent"].as_f64().unwrap();
    assert!((gap(0) - 18.0).abs() < 0.05 && gap(1) <= 8.0, "{}", table["all"]);
    assert_eq!(table["groups"].as_array().unwrap().len(), 2 * 8);
}

#[test]
fn mean_deviation_and_gap_are_as_worked_by_hand() {
    let dir = Workdir::new();
    // With one machine, every makespan is the sum of the durations: 10 and 14.
    dir.write("a.txt", "2 1\n0 4\n0 6\n");
    dir.write("=b.txt", "2 1\n0 5\n0 9\n");
    dir.write("best.csv", "\u{feff}Name;Lower bound;Best known\r\na;7;8\r\n");
    let arguments = "eval a.txt =b.txt --rule spt --bounds best.csv";
    let text = dir.output(arguments);
    assert!(text.contains("2x1 *  2  12.0 ± 2.8  12.50%"), "{text}");
    assert!(text.contains("where none is known (*), the computed lower bound"), "{text}");
    let markdown = dir.output(&format!("{arguments} --format markdown"));
    assert!(markdown.contains("| 2x1 \\* | 2 | 12.0 ± 2.8 | 12.50% |"), "{markdown}");
    let csv = dir.output(&format!("{arguments} --format csv --per-instance"));
    assert!(csv.contains("spt,a,1,10.0,0.0,25.0,best-known,greedy,non-delay\n"), "{csv}");
    assert!(csv.contains("spt,'=b,1,14.0,0.0,0.0,lower-bound,greedy,non-delay\n"), "{csv}");

    dir.write("best.csv", "name,best_known\na,8\nb,-1\n");
    dir.assert_refused(arguments, "best.csv: line 3");
    dir.assert_refused("eval a.txt --count 3", "only apply to `synthetic`");
}

#[test]
fn every_format_names_each_policys_action_set() {
    let dir = Workdir::new();
    let arguments = "synthetic --size 4x3 --count 2 --rule spt --model paper";
    for format in ["text", "markdown"] {
        let table = dir.output(&format!("eval {arguments} --format {format}"));
        assert!(table.ends_with("Action sets: non-delay for spt; all for paper.\n"), "{table}");
    }
    let json = dir.eval(arguments);
    assert_eq!(json["all"][0]["actions"], "non-delay");
    assert_eq!(json["groups"][1]["actions"], "all");
    assert_eq!(json["results"][3]["actions"], "all");
    let chosen = dir.output("eval ta01 --rule spt --actions active --iterations 5");
    assert!(chosen.ends_with("Action sets before the search: active for spt.\n"), "{chosen}");
}

#[test]
fn known_bounds_follow_the_content_and_not_the_name() {
    let dir = Workdir::new();
    let text = jssp_common::formats::write_standard(&jssp_common::taillard("ta02").unwrap());
    let mut lines: Vec<_> = text.lines().collect();
    lines[1..].reverse();
    dir.write("renamed", &lines.join("\n"));
    dir.write("ta01", "1 1\n0 5\n");
    let results = &dir.eval("renamed ta01 --rule mwkr")["results"];
    let expected = 100.0 * (results[0]["makespan"].as_f64().unwrap() / 1244.0 - 1.0);
    assert!((results[0]["gap_percent"].as_f64().unwrap() - expected).abs() < 1e-9);
    assert_eq!(results[1]["reference"], "lower-bound");
}

#[test]
fn the_synthetic_suite_is_what_generate_writes() {
    let dir = Workdir::new();
    let suite = "--size 6x5,9x3 --count 3 --family two-stage";
    dir.output(&format!("generate {suite} --out suite"));
    let from_files = dir.eval("suite");
    assert_eq!(from_files["results"].as_array().unwrap().len(), 6);
    assert_eq!(from_files, dir.eval(&format!("synthetic {suite}")));
    dir.write("suite/two-stage-6x5-s0-000.txt", "mine");
    dir.assert_refused(&format!("generate {suite} --out suite"), "another file has this name");
}

#[test]
fn samples_include_the_greedy_pass_and_repeat_on_any_number_of_threads() {
    let dir = Workdir::new();
    for policy in ["--model default", "--rule mwkr"] {
        let solve = |flags: &str| dir.solve(&format!("ta11 {policy} {flags}"));
        let greedy = solve("--seed 0");
        let best = solve("--samples 70 --threads 1");
        assert_eq!(solve("--samples 1")["operations"], greedy["operations"]);
        assert_eq!(solve("--samples 70 --threads 5"), best);
        assert_ne!(solve("--samples 70 --seed 1"), best);
        assert!(makespan(&best) < makespan(&greedy));
        assert_eq!(best["method"], "best of 70 samples");
    }
}

#[test]
fn a_search_by_iterations_repeats_on_any_number_of_threads() {
    let dir = Workdir::new();
    let best = dir.solve("ta11 --iterations 20000 --threads 1");
    assert_eq!(dir.solve("ta11 --iterations 20000 --threads 5"), best);
    assert!(makespan(&best) < makespan(&dir.solve("ta11")));
    assert_eq!(best["method"], "tabu search for up to 20000 iterations");
}

#[test]
fn the_search_stops_at_the_lower_bound_and_says_optimal() {
    let solution = Workdir::new().solve("ta51 --rule spt --time-limit 1h");
    assert_eq!((&solution["makespan"], &solution["optimal"]), (&2760.into(), &true.into()));
}

#[test]
fn files_that_differ_only_in_their_ending_keep_it_in_their_names() {
    let dir = Workdir::new();
    std::fs::create_dir(dir.path("set")).unwrap();
    for name in ["set/a.1", "set/a.2"] {
        dir.write(name, "1 1\n0 5\n");
    }
    let table = dir.output("eval set --per-instance");
    assert!(table.contains("a.1") && table.contains("a.2"), "{table}");
}
