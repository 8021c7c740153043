//! What `solve` reads and prints.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::process::{Command, Stdio};

use jssp_common::{Family, Instance, Rng, Size, Stream};
use serde_json::{Value, json};

use crate::workdir::{Workdir, operations};

#[test]
fn the_summary_gives_the_figures_and_the_method() {
    let dir = Workdir::new();
    dir.write("two.csv", "job,machine,minutes\nA,Saw,1.5\nA,Mill,4\nB,Mill,0.5\n");
    dir.write("stops.csv", "machine,start,end\nSaw,0,2.5\n");
    let run = dir.run("solve two.csv --rule mwkr --downtime stops.csv");
    let expected = "\
makespan     8 min (optimal)
lower bound  8 min
made by      policy mwkr, greedy
bottleneck   Mill, busy 56% of the time
utilisation  38% over 2 machines

machine  operations  work  down  busy
Mill              2   4.5     0   56%
Saw               1   1.5   2.5   19%
";
    assert_eq!(run.stdout, expected);
    assert!(
        run.stderr.starts_with("read two.csv: 2 jobs, 2 machines, 3 operations, 1 stop (a table")
    );
    assert!(dir.output("solve ta01 --rule spt").contains("best known   1231 for ta01"));
}

#[test]
fn json_from_standard_input_has_the_files_own_numbers() {
    let run = Workdir::new().run_with_input("solve - --format json", "1 2\n2 5 1 0.5\n");
    let expected = json!({
        "makespan": 5.5, "lower_bound": 5.5, "optimal": true, "policy": "default", "method": "greedy",
        "objective": {"name": "makespan", "value": 5.5, "lower_bound": 5.5},
        "operations": [
            {"job": 0, "operation": 0, "machine": 2, "start": 0, "end": 5},
            {"job": 0, "operation": 1, "machine": 1, "start": 5, "end": 5.5},
        ],
    });
    assert_eq!(serde_json::from_str::<Value>(&run.stdout).unwrap(), expected);
}

/// An instance as a table whose rows are shuffled. Its names begin with the letter `prefix`, and its
/// durations are multiples of `unit`.
fn shuffled_table(instance: &Instance, prefix: char, unit: i64, rng: &mut Rng) -> String {
    let mut rows = Vec::new();
    for job in instance.jobs() {
        for (step, operation) in instance.route(job).iter().enumerate() {
            // Few distinct durations make many ties.
            let duration = unit * (1 + operation.duration % 4);
            rows.push(format!(
                "{prefix}{},{step},{prefix}{},{duration}\n",
                job.0, operation.machine.0
            ));
        }
    }
    rng.shuffle(&mut rows);
    format!("job,step,machine,duration\n{}", rows.concat())
}

/// Each operation's start in multiples of `unit`, by its job's number and its own.
fn starts(solution: &Value, unit: f64) -> BTreeMap<String, f64> {
    let mut starts = BTreeMap::new();
    for entry in operations(solution) {
        let job_number = &entry["job"].as_str().unwrap()[1..];
        let start = entry["start"].as_f64().unwrap() / unit;
        starts.insert(format!("{job_number}/{}", entry["operation"]), start);
    }
    starts
}

#[test]
fn the_unit_the_names_and_the_order_of_rows_change_no_start() {
    let dir = Workdir::new();
    let rng = &mut Rng::new(Stream::Test, &[]);
    for (index, generator) in (0..).zip([Family::Uniform, Family::Reentrant, Family::Flow]) {
        let instance = generator.test_instance(Size::new(12, 6).unwrap(), 0, index);
        dir.write("hours.csv", &shuffled_table(&instance, 'a', 1, rng));
        dir.write("minutes.csv", &shuffled_table(&instance, 'b', 60, rng));
        for flags in ["", " --rule spt", " --samples 4"] {
            let in_hours = starts(&dir.solve(&format!("hours.csv{flags}")), 1.0);
            let in_minutes = starts(&dir.solve(&format!("minutes.csv{flags}")), 60.0);
            assert_eq!(in_hours, in_minutes, "{generator}{flags}");
        }
    }
}

#[test]
fn bad_input_is_named_and_ends_with_code_2() {
    let dir = Workdir::new();
    dir.write("bad.csv", "job,machine,duration\nA,Saw,\n");
    dir.write("stops.csv", "machine,start,end\nKiln,1,2\n");
    for (arguments, expected) in [
        ("solve none.csv", "none.csv: "),
        ("solve -", "standard input: the file is empty"),
        ("solve bad.csv", "bad.csv: line 2: the duration is missing"),
        ("solve shop.csv --input-format json", "shop.csv: expected one JSON object"),
        (
            "solve shop.csv --downtime stops.csv",
            "stops.csv: line 2: the shop has no machine `Kiln`",
        ),
        ("solve - --downtime -", "only one file can be `-`"),
        ("solve shop.csv --gantt shop.csv", "must end in .svg or .html"),
        ("solve shop.csv --gantt none/chart.svg", "the directory none does not exist"),
        ("check shop.csv shop.csv", "shop.csv: line 1: the header has no column `start`"),
        ("solve ta81", "ta81: no such file; built in are ta01 to ta80"),
        ("eval tailard", "which `jssp eval` calls `taillard`"),
        ("solve ta01 --model .", "this is a directory"),
    ] {
        dir.assert_refused(arguments, expected);
    }
}

#[test]
fn a_reader_that_stops_listening_is_no_error() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_jssp"));
    // This schedule is more than a pipe holds.
    command.args(["solve", "ta80", "--rule", "spt", "--format", "json"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(Workdir::new().output(&format!("completions {shell}")).contains("input-format"));
    }
}

#[test]
#[ignore = "needs the published files in JSSP_DATA"]
fn other_tools_files_give_the_schedule_of_their_classic_twins() {
    let dir = Workdir::new();
    let data = std::env::var("JSSP_DATA").expect("JSSP_DATA is set");
    let starts = |file: &str| -> Vec<_> {
        dir.write("file", &std::fs::read_to_string(format!("{data}/{file}")).unwrap());
        operations(&dir.solve("file")).iter().map(|entry| entry["start"].clone()).collect()
    };
    for file in ["ft06-job-shop-lib.json", "la01-jsplib.json", "ta01-two-matrices.txt"] {
        assert_eq!(starts(&format!("formats/{file}")), starts(&format!("classic/{}", &file[..4])));
    }
}

#[test]
fn an_operation_that_is_longer_than_every_shift_gets_a_warning() {
    let dir = Workdir::new();
    for (shift, warns) in [(3, true), (4, false)] {
        let nights = [0, 24, 48].map(|day| format!("Lathe,{},{}\n", day + shift, day + 24));
        dir.write("nights.csv", &format!("machine,start,end\n{}", nights.concat()));
        let stderr = dir.run("solve shop.csv --downtime nights.csv").stderr;
        assert_eq!(stderr.contains("job `Shaft` needs machine `Lathe` for 4"), warns, "{stderr}");
    }
}

#[test]
fn the_order_of_jobs_with_equal_durations_changes_no_start() {
    let dir = Workdir::new();
    let routes = [("A", "2013"), ("B", "1023"), ("C", "2103"), ("D", "0132")];
    let mut jobs = routes
        .map(|(job, route)| route.chars().map(|m| format!("{job},M{m},1\n")).collect::<String>());
    let sorted_plan = |jobs: &[String]| {
        dir.write("equal.csv", &format!("job,machine,duration\n{}", jobs.concat()));
        let plan = dir.output("solve equal.csv --format csv");
        plan.lines().map(str::to_owned).collect::<BTreeSet<_>>()
    };
    let in_given_order = sorted_plan(&jobs);
    jobs.reverse();
    assert_eq!(sorted_plan(&jobs), in_given_order);
}
