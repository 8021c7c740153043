//! Sweeps from one file: interrupted, divided, failing and reported.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::workdir::{Output, SWEEP, Workdir, assert_has, number};

#[test]
fn killed_or_split_sweeps_give_the_results_of_an_uninterrupted_one() {
    let dir = Workdir::new(&SWEEP.replace("updates = 3", "updates = 30"));
    dir.run("sweep s.toml --out whole", 0);

    let sweep = dir.start("sweep s.toml --out killed --checkpoint-every 1ns");
    dir.await_checkpoint("killed/runs/001-6x3-s0");
    drop(sweep);
    let log = dir.run("sweep s.toml --out killed", 0).stderr;
    assert_has(&log, "000-3x3-s0: finished already");
    assert_has(&log, "resuming after");

    // The report is waiting before there is a directory, and one index is given out twice.
    let mut report = dir.start("report split --wait");
    let mut first_line = String::new();
    BufReader::new(report.0.stderr.as_mut().unwrap()).read_line(&mut first_line).unwrap();
    assert_has(&first_line, "waiting for a sweep to start");
    let pods = [3, 1, 0, 2, 1].map(|n| dir.start(&format!("sweep s.toml --out split --index {n}")));
    let logs = pods.map(|pod| pod.finish(0).stderr).concat();
    assert_eq!(logs.matches("trained in").count(), 4, "{logs}");
    assert_has(&report.finish(0).stdout, "Runs finished: 4 of 4");

    for other in ["killed", "split"] {
        for file in ["results.csv", "report.html"] {
            assert!(dir.read(&format!("{other}/{file}")) == dir.read(&format!("whole/{file}")));
        }
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_at_a_checkpoint_and_fails_no_run() {
    let dir = Workdir::new(&SWEEP.replace("updates = 3", "updates = 1000000"));
    let sweep = dir.start("sweep s.toml --out out");
    dir.await_checkpoint("out/runs/000-3x3-s0");
    Command::new("sh").args(["-c", &format!("kill -INT {}", sweep.0.id())]).status().unwrap();
    assert_has(&sweep.finish(1).stderr, "the same command continues");
    assert!(dir.path("out/runs/000-3x3-s0/checkpoint.safetensors").exists());
    let listing = dir.run("sweep s.toml --out out --dry-run", 0).stdout;
    assert_has(&listing, "0  3x3  seed 0  started\n  1  6x3  seed 0  new\n");
    assert_has(&dir.run("report out", 0).stdout, "Runs finished: 0 of 4");
}

#[test]
fn the_table_and_the_ranking_agree_with_eval() {
    let dir = Workdir::new(SWEEP);
    let printed = dir.run("sweep s.toml --out out", 0).stdout;
    let rows = dir.results();
    // There are four models and one rule, each on six instances.
    assert_eq!(rows.len(), (4 + 1) * 6);

    let evaluated =
        dir.eval("--size 6x6,8x4 --count 3 --model out/runs/003-6x3-s1/model.safetensors");
    let rows_of_run: Vec<_> =
        rows.iter().filter(|row| row["policy"] == "6x3" && row["seed"] == "1").collect();
    assert_eq!(rows_of_run.len(), evaluated.len());
    for (row, expected) in rows_of_run.into_iter().zip(&evaluated) {
        assert_eq!(row["kind"], "model");
        assert_eq!(row["train_size"], "6x3");
        assert_eq!(row["instance"], expected["instance"]);
        assert_eq!(row["reference_kind"], "lower-bound");
        assert_eq!(row["makespan"], expected["makespan"].to_string());
        let expected_gap = expected["gap_percent"].as_f64().unwrap();
        assert!((number(row, "gap_percent") - expected_gap).abs() < 1e-4);
        let same_instance = rows.iter().filter(|other| other["instance"] == row["instance"]);
        let makespans = same_instance.map(|other| number(other, "makespan"));
        assert_eq!(number(row, "best_found"), makespans.fold(f64::INFINITY, f64::min));
    }

    let mean = |policy: &str, title: &str| {
        let own = rows.iter().filter(|row| row["policy"] == policy);
        own.clone().map(|row| number(row, title)).sum::<f64>() / own.count() as f64
    };
    let lines: Vec<_> = printed.lines().filter(|line| line.starts_with("6x3")).collect();
    assert_eq!(lines.len(), 2, "{printed}");
    for (line, gap) in lines.into_iter().zip(["gap_percent", "gap_to_best_found_percent"]) {
        assert_has(line, &format!(" {:.2} [", mean("6x3", gap)));
        assert_has(line, &format!(" {:+.2} [", mean("6x3", gap) - mean("3x3", gap)));
    }
    assert_has(&printed, "minus ratio 1");
}

#[test]
fn the_page_holds_every_figure_and_the_figures_show_the_tables_gaps() {
    let dir = Workdir::new(SWEEP);
    dir.run("sweep s.toml --out out", 0);
    let page = dir.read("out/report.html");
    assert_has(&page, "<td>003-6x3-s1</td><td>finished</td><td>3</td>");
    assert!(!page.contains("PARTIAL") && !page.contains("NaN"));
    let figures: Vec<_> = fs::read_dir(dir.path("out/figures")).unwrap().flatten().collect();
    // Seven figures for each of two references, and four learning curves.
    assert_eq!(figures.len(), 2 * 7 + 4);
    assert!(figures.iter().all(|file| page.contains(&fs::read_to_string(file.path()).unwrap())));

    let mut gaps_by_cell = BTreeMap::<_, Vec<f64>>::new();
    for row in dir.results().iter().filter(|row| row["kind"] == "model") {
        let cell = format!("{} on {}x{}", row["policy"], row["jobs"], row["machines"]);
        gaps_by_cell.entry(cell).or_default().push(number(row, "gap_percent"));
    }
    assert_eq!(gaps_by_cell.len(), 2 * 2);
    let heat_map = dir.read("out/figures/uniform-lower-bound-heat-map.svg");
    for gaps in gaps_by_cell.values() {
        assert_has(&heat_map, &format!(">{:.1}<", gaps.iter().sum::<f64>() / gaps.len() as f64));
    }
    for kind in ["ranking", "by-size", "by-ratio", "boxes"] {
        let figure = dir.read(&format!("out/figures/uniform-lower-bound-{kind}.svg"));
        for policy in [">3x3<", ">6x3<", ">mwkr (non-delay)<"] {
            assert_has(&figure, policy);
        }
    }
}

#[test]
fn best_models_are_scored_against_searched_references() {
    let dir = Workdir::new(&format!("{SWEEP}model = 'best'\nreference_iterations = 300"));
    assert_has(&dir.run("sweep s.toml --out out", 0).stdout, "Gap to a searched schedule");
    let suite = "--size 6x6,8x4 --count 3";
    let best = dir.eval(&format!("{suite} --model out/runs/000-3x3-s0/best.safetensors"));
    let searched = dir.eval(&format!("{suite} --model default --iterations 300"));
    for (instance, row) in dir.results()[..6].iter().enumerate() {
        assert_eq!(row["makespan"], best[instance]["makespan"].to_string());
        assert_eq!(row["reference_kind"], "searched");
        assert_eq!(row["reference"], searched[instance]["makespan"].to_string());
    }
}

#[test]
fn real_shops_are_swept_for_their_objective() {
    let real = SWEEP
        .replace("updates = 3", "updates = 2\nobjective = 'tardiness'\nfamilies = ['flow+waits']");
    let dir = Workdir::new(&format!("{}with = ['waits']", real.replace("[0, 1]", "[0]")));
    dir.run("sweep s.toml --out out", 0);
    let model = "--model out/runs/000-3x3-s0/model.safetensors --objective tardiness";
    let evaluated = dir.eval(&format!("--size 6x6 --count 1 --with waits,due-dates {model}"));
    let row = &dir.results()[0];
    assert_eq!(row["value"], evaluated[0]["value"].to_string());

    // Tardiness may be 0, so a gap is a share of the instance's scale and not of its reference.
    let tests: Value = dir.read("out/sweep.json").parse().unwrap();
    let scale = tests["test"]["instances"][0]["scale"].as_f64().unwrap();
    let gap = 100.0 * (number(row, "value") - number(row, "reference")) / scale;
    assert!(gap > 0.0 && (number(row, "gap_percent") - gap).abs() < 1e-4, "{row:?}");
    assert!(!dir.read("out/report.html").contains("NaN"));
}

#[test]
fn a_failed_run_stops_no_other_and_is_tried_again() {
    let dir = Workdir::new(SWEEP);
    dir.run("sweep s.toml --out out --index 0", 0);
    assert_has(&dir.run("report out", 0).stdout, "Not finished, by index: 1, 2, 3");
    dir.write("out/runs/001-6x3-s0", "a file in the way");
    let Output { stdout: printed, stderr: log } = dir.run("sweep s.toml --out out", 1);
    assert_has(&log, "error: failed: 001-6x3-s0;");
    for report in [printed, dir.run("report out --wait", 1).stdout, dir.read("out/report.html")] {
        assert_has(&report, "Runs finished: 3 of 4");
        assert_has(&report, "Failed: 001-6x3-s0: ");
    }
    assert_has(&dir.read("out/figures/uniform-best-found-ranking.svg"), "PARTIAL");
    fs::remove_file(dir.path("out/runs/001-6x3-s0")).unwrap();
    assert!(!dir.run("sweep s.toml --out out", 0).stdout.contains("PARTIAL"));
}

#[test]
fn a_directory_names_its_damage() {
    let dir = Workdir::new(SWEEP);
    dir.run("sweep s.toml --out out --index 0", 0);
    dir.write("s.toml", &format!("# A comment changes nothing.\n{SWEEP}"));
    assert_has(&dir.run("sweep s.toml --out out --index 0", 0).stderr, "finished already");
    assert_has(
        &dir.run("sweep s.toml --out .", 2).stderr,
        "not empty, and not a sweep; choose another --out",
    );
    assert_has(&dir.run("report .", 2).stderr, "no sweep and no run");
    for (file, from, to, expected) in [
        ("sweep.json", "\"version\": 2", "\"version\": 3", "it has version 3"),
        ("sweep.json", "\"variant\": 1", "\"variant\": 9", "has no variant"),
        ("sweep.json", "001-6x3-s0", "../other", "is not a run's name"),
        ("sweep.json", "\"lower_bound\": ", "\"lower_bound\": 9", "is below the lower bound"),
        ("scores/rule-mwkr-non-delay.json", "mwkr", "spt", "it has the scores of rule-spt"),
        ("runs/000-3x3-s0/run.json", "{", "", "run.json: it is damaged"),
        ("runs/000-3x3-s0/metrics.jsonl", "{", "", "metrics.jsonl: line 1"),
    ] {
        let file = format!("out/{file}");
        let whole = dir.read(&file);
        dir.write(&file, &whole.replace(from, to));
        assert_has(&dir.run("report out", 2).stderr, expected);
        dir.write(&file, &whole);
    }
}

#[test]
fn runs_on_changed_files_are_not_pooled() {
    let inputs = "instances = 'mine'\ninit = 'start'\n[test]\nsizes = ['4x4']";
    let dir = Workdir::new(&format!("[train]\nupdates = 1\nppo.episodes = 8\n{inputs}"));
    dir.run("generate --size 3x3 --out mine", 0);
    dir.run("train --size 3x3 --updates 1 --set ppo.episodes=8 --no-benchmark --out base", 0);
    fs::copy(dir.path("base/model.safetensors"), dir.path("start")).unwrap();
    dir.run("sweep s.toml --out out --index 0", 0);
    dir.write("mine/more.txt", "2 1\n0 1\n0 2\n");
    let first_status = || dir.run("sweep s.toml --out out --dry-run --index 0", 0).stdout;
    assert_has(&first_status(), "new");
    fs::remove_file(dir.path("mine/more.txt")).unwrap();
    assert_has(&first_status(), "finished");
    fs::copy(dir.path("out/runs/000-default-s0/model.safetensors"), dir.path("start")).unwrap();
    assert_has(&dir.run("sweep s.toml --out out --index 0", 0).stderr, "000-default-s0-2: trained");
}

#[test]
fn a_bad_file_is_refused_before_anything_is_written() {
    let dir = Workdir::new(SWEEP);
    assert_has(
        &dir.run("sweep s.toml --out out --index 4", 2).stderr,
        "--index 4: s.toml has the runs 0 to 3",
    );
    for (file, expected) in [
        ("sedes = [1]", "unknown field `sedes`"),
        ("version = 2\nnovelty = 1", "version = 2"),
        ("seeds = [1, 1]", "seeds: 1 comes twice"),
        ("train.seed = 1", "list them in `seeds`"),
        ("train.ppo.clpi = 1", "unknown field `clpi`"),
        ("train.init = 'missing.safetensors'", "missing.safetensors"),
        ("vary.ppo.gamma = [1, 7]", "ppo.gamma = 7: must be from 0 to 1"),
        ("vary.ppo.gamma = [1, 1.0]", "are the same"),
        ("vary.ppo.gamma = 1", "write a list"),
        ("vary.updates = [1, 2]", "equal budgets"),
        ("geometry = { ratios = [1, 1.1], machines = 4 }", "4x4 comes twice"),
        ("geometry.ratios = [1]", "one of `machines` and `operations`"),
        ("geometry.sizes = ['3x3', '1x5']", "1x5: there is nothing to learn"),
        ("geometry.sizes = ['3x3']\ntrain.sizes = ['4x4']", "[geometry] already says"),
        ("geometry.sizes = ['3x3']\ntrain.families = ['flow:6x3']", "sizes would not vary"),
        ("vary.sizes = [['3x3']]\ntrain.families = ['flow:6x3']", "sizes would not vary"),
        ("train.instances = 'a'\nvary.sizes = [['4x4']]", "`instances` already says"),
        ("test.with = ['waits']", "trains a model for classic shops"),
        ("vary.objective = ['makespan', 'flow-time']", "also name the test.objective"),
        ("test.instances = ['nowhere']", "nowhere"),
        ("test.bounds = 'nowhere.csv'", "nowhere.csv"),
        ("test.family = 'uniform+wait'", "`wait`"),
        ("test.sizes = []", "name at least one"),
        ("test.count = 4000000000", "operations at most"),
    ] {
        dir.write("s.toml", file);
        let error = dir.run("sweep s.toml --out out", 2).stderr;
        assert_has(&error, "error: s.toml: ");
        assert_has(&error, expected);
    }
    assert!(!dir.path("out").exists());
}

#[cfg(unix)]
#[test]
fn varied_settings_are_compared_and_their_text_stays_text() {
    let sweep = SWEEP
        .replace("[geometry]\nratios = [1, 2]\nmachines = 3", "[vary]\ninstances = ['a', '=<b>&']");
    let dir = Workdir::new(&sweep.replace("seeds = [0, 1]", "seeds = [0]"));
    dir.run("generate --size 3x3 --out a", 0);
    dir.run("generate --size 4x3 --out =<b>&", 0);
    assert_has(&dir.run("sweep s.toml --out out", 0).stdout, "minus first settings");
    assert_has(&dir.read("out/results.csv"), ",'=<b>&,");
    let page = dir.read("out/report.html");
    assert_has(&page, "instances==&lt;b&gt;&amp;");
    assert!(!page.contains("<b>"));
}

#[test]
fn a_single_run_gets_its_learning_curves_even_with_a_torn_log() {
    let dir = Workdir::new("");
    dir.run("train --size 3x3 --updates 2 --set ppo.episodes=8 --no-benchmark --out run", 0);
    dir.write("run/metrics.jsonl", &(dir.read("run/metrics.jsonl") + "{\"upd"));
    assert_has(&dir.run("report run", 0).stdout, "Trained for 2 updates");
    assert_has(&dir.read("run/report.html"), &dir.read("run/figures/learning-validation.svg"));
}

#[test]
fn the_shipped_sweeps_list_their_runs() {
    let dir = Workdir::new("");
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../deploy/sweeps");
    for (name, runs) in [
        ("smoke", 6),
        ("saturation", 18),
        ("saturation-paper", 15),
        ("saturation-paper-pair", 12),
        ("shaping", 6),
        ("study", 27),
        ("paper", 24),
    ] {
        fs::copy(folder.join(name).with_extension("toml"), dir.path("s.toml")).unwrap();
        assert_eq!(dir.run("sweep s.toml --dry-run", 0).stdout.lines().count(), runs, "{name}");
    }
}
