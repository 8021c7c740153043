//! `jssp sweep` and `jssp report`, as a researcher uses them.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Four runs: 3x3 and 6x3, with each of two seeds.
const SWEEP: &str = "seeds = [0, 1]
[train]
updates = 3
policy.width = 16
ppo = { episodes = 8, minibatches = 1 }
validation = { instances = 2, rounds = 2 }
[geometry]
ratios = [1, 2]
machines = 3
[test]
sizes = ['6x6', '8x4']
count = 3
rules = ['mwkr']
";

/// A directory to run `jssp` in, which holds `s.toml`.
struct Lab(TempDir);

impl Lab {
    fn new(sweep: &str) -> Self {
        let lab = Self(TempDir::new().unwrap());
        lab.write("s.toml", sweep);
        lab
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn start(&self, arguments: &str) -> Running {
        let mut command = Command::new(env!("CARGO_BIN_EXE_jssp"));
        command.current_dir(self.0.path()).args(arguments.split(' ')).args(["--threads", "1"]);
        Running(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    /// Its stdout and stderr.
    #[track_caller]
    fn run(&self, arguments: &str, code: i32) -> (String, String) {
        self.start(arguments).finish(code)
    }

    /// Returns once a run has logged two updates, and so has a checkpoint of the first.
    fn await_checkpoint(&self, run: &str) {
        let (log, since) = (self.path(run).join("metrics.jsonl"), Instant::now());
        while fs::read_to_string(&log).map_or(0, |text| text.lines().count()) < 3 {
            assert!(since.elapsed() < Duration::from_secs(120), "{run} never got going");
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

/// A process that does not outlive a failed test.
struct Running(Child);

impl Running {
    #[track_caller]
    fn finish(mut self, code: i32) -> (String, String) {
        let stderr = self.0.stderr.take().map(|pipe| std::io::read_to_string(pipe).unwrap());
        let stdout = std::io::read_to_string(self.0.stdout.take().unwrap()).unwrap();
        assert_eq!(self.0.wait().unwrap().code(), Some(code), "{stdout}{stderr:?}");
        (stdout, stderr.unwrap_or_default())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[track_caller]
fn assert_has(text: &str, expected: &str) {
    assert!(text.contains(expected), "`{expected}` is not in:\n{text}");
}

#[test]
fn killed_or_split_sweeps_give_the_results_of_an_uninterrupted_one() {
    let lab = Lab::new(&SWEEP.replace("updates = 3", "updates = 30"));
    lab.run("sweep s.toml --out whole", 0);

    let sweep = lab.start("sweep s.toml --out killed --checkpoint-every 1ns");
    lab.await_checkpoint("killed/runs/001-6x3-s0");
    drop(sweep);
    let (_, log) = lab.run("sweep s.toml --out killed", 0);
    assert_has(&log, "000-3x3-s0: finished already");
    assert_has(&log, "resuming after");

    // The report is waiting before there is a directory, and one index is given out twice.
    let mut report = lab.start("report split --wait");
    let mut first_line = String::new();
    BufReader::new(report.0.stderr.as_mut().unwrap()).read_line(&mut first_line).unwrap();
    assert_has(&first_line, "waiting for a sweep to start");
    let pods = [3, 1, 0, 2, 1].map(|n| lab.start(&format!("sweep s.toml --out split --index {n}")));
    let logs = pods.map(|pod| pod.finish(0).1).concat();
    assert_eq!(logs.matches("trained in").count(), 4, "{logs}");
    assert_has(&report.finish(0).0, "Runs finished: 4 of 4");

    for other in ["killed", "split"] {
        for file in ["results.csv", "report.html"] {
            assert!(lab.read(&format!("{other}/{file}")) == lab.read(&format!("whole/{file}")));
        }
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_at_a_checkpoint_and_fails_no_run() {
    let lab = Lab::new(&SWEEP.replace("updates = 3", "updates = 1000000"));
    let sweep = lab.start("sweep s.toml --out out");
    lab.await_checkpoint("out/runs/000-3x3-s0");
    Command::new("sh").args(["-c", &format!("kill -INT {}", sweep.0.id())]).status().unwrap();
    assert_has(&sweep.finish(1).1, "the same command continues");
    assert!(lab.path("out/runs/000-3x3-s0/checkpoint.safetensors").exists());
    let (listing, _) = lab.run("sweep s.toml --out out --dry-run", 0);
    assert_has(&listing, "0  3x3  seed 0  started\n  1  6x3  seed 0  new\n");
    assert_has(&lab.run("report out", 0).0, "Runs finished: 0 of 4");
}

#[test]
fn the_table_and_the_ranking_agree_with_eval() {
    let lab = Lab::new(SWEEP);
    let (printed, _) = lab.run("sweep s.toml --out out", 0);
    let table = lab.read("out/results.csv");
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), (4 + 1) * 6);
    let number = |row: &[&str], column: usize| row[column].parse::<f64>().unwrap();

    let model = "--model out/runs/003-6x3-s1/model.safetensors";
    let (json, _) =
        lab.run(&format!("eval synthetic --size 6x6,8x4 --count 3 {model} --format json"), 0);
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    for (position, row) in rows[18..24].iter().enumerate() {
        let expected = &json["results"][position];
        assert_eq!(row[..4], ["model", "6x3", "1", "6x3"]);
        assert_eq!((row[5], row[9]), (expected["instance"].as_str().unwrap(), "lower-bound"));
        assert_eq!(row[8], expected["makespan"].to_string());
        assert!((number(row, 11) - expected["gap_percent"].as_f64().unwrap()).abs() < 1e-4);
        let rivals = rows.iter().filter(|other| other[5] == row[5]).map(|other| number(other, 8));
        assert_eq!(number(row, 12), rivals.fold(f64::INFINITY, f64::min));
    }

    let mean = |policy: &str, column| {
        let own = rows.iter().filter(|row| row[1] == policy);
        own.map(|row| number(row, column)).sum::<f64>() / 12.0
    };
    let lines: Vec<_> = printed.lines().filter(|line| line.starts_with("6x3")).collect();
    assert_eq!(lines.len(), 2, "{printed}");
    for (line, column) in lines.into_iter().zip([11, 13]) {
        assert_has(line, &format!(" {:.2} [", mean("6x3", column)));
        assert_has(line, &format!(" {:+.2} [", mean("6x3", column) - mean("3x3", column)));
    }
    assert_has(&printed, "minus ratio 1");
    let page = lab.read("out/report.html");
    assert_has(&page, "<td>003-6x3-s1</td><td>finished</td><td>3</td>");
    assert!(!page.contains("PARTIAL") && !page.contains("NaN"));
    let figures: Vec<_> = fs::read_dir(lab.path("out/figures")).unwrap().flatten().collect();
    assert_eq!(figures.len(), 2 * 5 + 4);
    assert!(figures.iter().all(|file| page.contains(&fs::read_to_string(file.path()).unwrap())));
}

#[test]
fn best_models_are_scored_against_searched_references() {
    let lab = Lab::new(&format!("{SWEEP}model = 'best'\nreference_iterations = 300"));
    assert_has(&lab.run("sweep s.toml --out out", 0).0, "Gap to a searched schedule");
    let makespans = |flags: &str| {
        let eval = format!("eval synthetic --size 6x6,8x4 --count 3 {flags} --format json");
        let json: serde_json::Value = lab.run(&eval, 0).0.parse().unwrap();
        (0..6).map(|case| json["results"][case]["makespan"].to_string()).collect::<Vec<_>>()
    };
    let table = lab.read("out/results.csv");
    let column = |column: usize| {
        let rows = table.lines().skip(1).take(6);
        rows.map(|row| row.split(',').nth(column).unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(column(8), makespans("--model out/runs/000-3x3-s0/best.safetensors"));
    assert_eq!(column(9), ["searched"; 6]);
    assert_eq!(column(10), makespans("--model default --iterations 300"));
}

#[test]
fn real_shops_are_swept_for_their_objective() {
    let real = SWEEP
        .replace("updates = 3", "updates = 2\nobjective = 'tardiness'\nfamilies = ['flow+waits']");
    let lab = Lab::new(&format!("{}with = ['waits']", real.replace("[0, 1]", "[0]")));
    lab.run("sweep s.toml --out out", 0);
    let model = "--model out/runs/000-3x3-s0/model.safetensors --objective tardiness";
    let eval =
        format!("eval synthetic --size 6x6 --count 1 --with waits,due-dates {model} --format json");
    let json: serde_json::Value = lab.run(&eval, 0).0.parse().unwrap();
    let table = lab.read("out/results.csv");
    let column: Vec<_> = table.lines().take(2).map(|row| row.split(',').nth(8).unwrap()).collect();
    assert_eq!(column, ["value", &json["results"][0]["value"].to_string()]);
    assert!(!lab.read("out/report.html").contains("NaN"));
}

#[test]
fn a_failed_run_stops_no_other_and_is_tried_again() {
    let lab = Lab::new(SWEEP);
    lab.run("sweep s.toml --out out --index 0", 0);
    assert_has(&lab.run("report out", 0).0, "Not finished, by index: 1, 2, 3");
    lab.write("out/runs/001-6x3-s0", "a file in the way");
    let (printed, log) = lab.run("sweep s.toml --out out", 1);
    assert_has(&log, "error: failed: 001-6x3-s0;");
    for report in [printed, lab.run("report out --wait", 1).0, lab.read("out/report.html")] {
        assert_has(&report, "Runs finished: 3 of 4");
        assert_has(&report, "Failed: 001-6x3-s0: ");
    }
    assert_has(&lab.read("out/figures/uniform-best-found-ranking.svg"), "PARTIAL");
    fs::remove_file(lab.path("out/runs/001-6x3-s0")).unwrap();
    assert!(!lab.run("sweep s.toml --out out", 0).0.contains("PARTIAL"));
}

#[test]
fn a_directory_keeps_to_its_sweep_and_names_its_damage() {
    let lab = Lab::new(SWEEP);
    lab.run("sweep s.toml --out out --index 0", 0);
    lab.write("s.toml", &format!("# A comment changes nothing.\n{SWEEP}"));
    assert_has(&lab.run("sweep s.toml --out out --index 0", 0).1, "finished already");
    lab.write("s.toml", &SWEEP.replace("count = 3", "count = 4"));
    assert_has(&lab.run("sweep s.toml --out out", 2).1, "test.count was 3, and is now 4");
    assert_has(&lab.run("sweep s.toml --out .", 2).1, "not empty, and not a sweep");
    assert_has(&lab.run("report .", 2).1, "no sweep and no run");
    for (file, from, to, expected) in [
        ("sweep.json", "\"version\": 1", "\"version\": 2", "it has version 2"),
        ("sweep.json", "\"variant\": 1", "\"variant\": 9", "has no variant"),
        ("tests.json", "\"makespans\":[", "\"makespans\":[1,", "tests.json: it is damaged"),
        ("outcomes/000-3x3-s0.json", "[", "[1,", "s0.json: it is damaged"),
        ("runs/000-3x3-s0/metrics.jsonl", "{", "", "metrics.jsonl: line 1"),
    ] {
        let file = format!("out/{file}");
        let whole = lab.read(&file);
        lab.write(&file, &whole.replace(from, to));
        assert_has(&lab.run("report out", 2).1, expected);
        lab.write(&file, &whole);
    }
}

#[test]
fn runs_on_changed_files_are_not_pooled() {
    let inputs = "instances = 'mine'\ninit = 'start'\n[test]\nsizes = ['4x4']";
    let lab = Lab::new(&format!("[train]\nupdates = 1\nppo.episodes = 8\n{inputs}"));
    lab.run("generate --size 3x3 --out mine", 0);
    lab.run("train --size 3x3 --updates 1 --set ppo.episodes=8 --no-benchmark --out base", 0);
    fs::copy(lab.path("base/model.safetensors"), lab.path("start")).unwrap();
    lab.run("sweep s.toml --out out --index 0", 0);
    lab.write("mine/more.txt", "2 1\n0 1\n0 2\n");
    assert_has(&lab.run("sweep s.toml --out out", 2).1, "changed after the sweep began");
    fs::remove_file(lab.path("mine/more.txt")).unwrap();
    lab.run("sweep s.toml --out out --index 1", 0);
    fs::copy(lab.path("out/runs/000-default-s0/model.safetensors"), lab.path("start")).unwrap();
    assert_has(&lab.run("sweep s.toml --out out", 2).1, "changed after the sweep began");
}

#[test]
fn a_bad_file_is_refused_before_anything_is_written() {
    let lab = Lab::new(SWEEP);
    assert_has(&lab.run("sweep s.toml --out out --index 4", 2).1, "has the runs 0 to 3");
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
        ("test.sizes = []", "name at least one"),
        ("test.count = 4000000000", "operations at most"),
    ] {
        lab.write("s.toml", file);
        let (_, error) = lab.run("sweep s.toml --out out", 2);
        assert_has(&error, "error: s.toml: ");
        assert_has(&error, expected);
    }
    assert!(!lab.path("out").exists());
}

#[cfg(unix)]
#[test]
fn varied_settings_are_compared_and_their_text_stays_text() {
    let sweep = SWEEP
        .replace("[geometry]\nratios = [1, 2]\nmachines = 3", "[vary]\ninstances = ['a', '=<b>&']");
    let lab = Lab::new(&sweep.replace("seeds = [0, 1]", "seeds = [0]"));
    lab.run("generate --size 3x3 --out a", 0);
    lab.run("generate --size 4x3 --out =<b>&", 0);
    assert_has(&lab.run("sweep s.toml --out out", 0).0, "minus first settings");
    assert_has(&lab.read("out/results.csv"), ",'=<b>&\n");
    let page = lab.read("out/report.html");
    assert_has(&page, "instances==&lt;b&gt;&amp;");
    assert!(!page.contains("<b>"));
}

#[test]
fn a_single_run_gets_its_learning_curves_even_with_a_torn_log() {
    let lab = Lab::new("");
    lab.run("train --size 3x3 --updates 2 --set ppo.episodes=8 --no-benchmark --out run", 0);
    lab.write("run/metrics.jsonl", &(lab.read("run/metrics.jsonl") + "{\"upd"));
    assert_has(&lab.run("report run", 0).0, "Trained for 2 updates");
    assert_has(&lab.read("run/report.html"), &lab.read("run/figures/learning-validation.svg"));
}

#[test]
fn the_shipped_sweeps_list_their_runs() {
    let (lab, folder) =
        (Lab::new(""), Path::new(env!("CARGO_MANIFEST_DIR")).join("../deploy/sweeps"));
    for (name, runs) in [
        ("smoke", 6),
        ("saturation", 18),
        ("saturation-paper", 15),
        ("saturation-paper-pair", 12),
        ("shaping", 6),
        ("paper", 24),
    ] {
        fs::copy(folder.join(name).with_extension("toml"), lab.path("s.toml")).unwrap();
        assert_eq!(lab.run("sweep s.toml --dry-run", 0).0.lines().count(), runs, "{name}");
    }
}
