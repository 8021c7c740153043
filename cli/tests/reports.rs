//! `jssp report`: its numbers, where it writes, and sweeps side by side.

#[allow(dead_code, reason = "the tests of the other commands use the rest")]
#[path = "commands/workdir.rs"]
mod workdir;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;
use workdir::Workdir;

/// A sweep that trains in a moment. Its `[test]` section is open at the end.
const TINY: &str = "seeds = [0, 1]
geometry.sizes = ['4x3']
[train]
updates = 1
policy = { layers = 1, width = 2 }
ppo.episodes = 8
validation = { instances = 2, rounds = 1 }
[test]
rules = ['spt']
";

#[track_caller]
fn assert_has(text: &str, expected: &str) {
    assert!(text.contains(expected), "`{expected}` is not in:\n{text}");
}

/// Writes the directory `made`, of version 1, with three seeds of a variant for each size.
///
/// Every reference is 100, so a gap is the makespan less 100. The first variant's makespans are
/// 110, 120, 130 and 140. Each later variant adds 1 to those, and the seeds add -1, 0 and 1.
fn made_up_sweep(sizes: &[&str]) -> Workdir {
    let dir = Workdir::new();
    fs::create_dir_all(dir.path("made/outcomes")).unwrap();
    let mut variants = Vec::new();
    let mut runs = Vec::new();
    for (variant, size) in sizes.iter().enumerate() {
        let settings = json!({"policy.actions": "\"all\""});
        variants.push(json!({"name": size, "size": size, "varied": {}, "settings": settings}));
        for seed in 0..3 {
            let name = format!("{size}-s{seed}");
            let outcome = json!({
                "status": "finished",
                "updates": 5,
                "transitions": 1000 * (variant + 1) + 10 * seed,
                "seconds": 1.0,
                "makespans": ([109, 119, 129, 139].map(|makespan| makespan + variant + seed)),
            });
            dir.write(&format!("made/outcomes/{name}.json"), &outcome.to_string());
            runs.push(json!({"name": name, "variant": variant, "seed": seed}));
        }
    }
    let manifest = json!({
        "version": 1, "name": "made", "budget": "5 updates", "file": {},
        "variants": variants, "runs": runs,
    });
    dir.write("made/sweep.json", &manifest.to_string());

    let instances = [("a", "5x5"), ("b", "5x5"), ("c", "10x5"), ("d", "10x5")].map(|(name, size)| {
        json!({"name": name, "suite": "own", "size": size, "reference": 100, "is_known": true})
    });
    let rule = json!({"rule": "spt", "actions": "non-delay", "makespans": [150, 160, 170, 190]});
    dir.write("made/tests.json", &json!({"instances": instances, "rules": [rule]}).to_string());
    dir
}

/// Trains and tests the sweep with this `text` in the directory `name`.
fn sweep(dir: &Workdir, name: &str, text: &str) {
    dir.write("s.toml", text);
    dir.output(&format!("sweep s.toml --out {name} --threads 1"));
}

/// The rows of a CSV file without quotes, each with its cells by their titles.
fn csv_rows(dir: &Workdir, path: &str) -> Vec<BTreeMap<String, String>> {
    let text = dir.read(path);
    let cells = |line: &str| line.split(',').map(str::to_owned).collect::<Vec<_>>();
    let titles = cells(text.lines().next().unwrap());
    text.lines().skip(1).map(|line| titles.iter().cloned().zip(cells(line)).collect()).collect()
}

/// The content of every file below `directory`.
fn files(directory: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(directory).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(&path));
        } else {
            found.insert(path.clone(), fs::read(path).unwrap());
        }
    }
    found
}

/// Each line of `text`, with single spaces between its words.
fn unaligned(text: &str) -> String {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

#[test]
fn the_ranking_is_the_same_in_print_in_csv_and_in_latex() {
    let dir = made_up_sweep(&["4x4", "8x4"]);
    let printed = unaligned(&dir.output("report made"));
    assert_has(&printed, "minus best variant minus ratio 1 actions updates transitions\n");
    // Only the seeds differ between the variants, so the margin is t(4) sqrt(1/3 + 1/3) = 2.267.
    assert_has(&printed, " +1.00 [-1.27, +3.27] +1.00 [-1.27, +3.27] all 5 2010\n");

    let rows = csv_rows(&dir, "made/tables/own-best-known-ranking.csv");
    let column = |title: &str| rows.iter().map(|row| row[title].as_str()).collect::<Vec<_>>();
    assert_eq!(column("policy"), ["4x4", "8x4", "spt (non-delay)"]);
    assert_eq!(column("gap_percent"), ["25.0000", "26.0000", "67.5000"]);
    assert_eq!(column("minus_ratio_1_low"), ["", "-1.2670", ""]);
    assert_eq!(column("actions"), ["all", "all", "non-delay"]);
    assert_eq!(column("transitions"), ["1010", "2010", ""]);

    let latex = dir.read("made/tables/own-best-known-ranking.tex");
    assert_has(&latex, r"policy & seeds & mean gap \% & ");
    assert_has(&latex, r"$+1.00\ [-1.27, +3.27]$ & all & 5 & 2010 \\");
    assert_eq!(csv_rows(&dir, "made/results.csv")[0]["actions"], "all");
}

#[test]
fn an_open_comparison_is_listed_once_with_the_seeds_that_it_needs() {
    let dir = made_up_sweep(&["4x4", "8x4", "12x4", "16x4"]);
    assert_has(&dir.output("report made"), "Seeds needed is an estimate");
    // The variants are one, two and three standard deviations behind. The last is decided.
    let expected = "\
policy,baseline,difference,difference_low,difference_high,seeds_needed,more_instances_too
8x4 (all),4x4 (all),1.0000,-1.2670,3.2670,17,no
12x4 (all),4x4 (all),2.0000,-0.2670,4.2670,6,no
";
    assert_eq!(dir.read("made/tables/own-best-known-open-comparisons.csv"), expected);
}

#[test]
fn makespans_are_averaged_over_seeds_and_spread_over_instances() {
    let dir = made_up_sweep(&["4x4", "8x4"]);
    dir.output("report made");
    let expected = r"size & n & spt (non-delay) & 4x4 (all) & 8x4 (all) \\
\midrule
5x5 & 2 & $155.0 \pm 7.1$ & $\mathbf{115.0 \pm 7.1}$ & $116.0 \pm 7.1$ \\
10x5 & 2 & $180.0 \pm 14.1$ & $\mathbf{135.0 \pm 7.1}$ & $136.0 \pm 7.1$ \\
";
    assert_has(&dir.read("made/tables/own-makespans.tex"), expected);
    assert_has(&dir.read("made/report.html"), "<td class=\"best\">115.0 ± 7.1</td>");

    // The rule's two gaps on 5x5 are 50 and 60, so its margin is 5 t(1).
    let by_size = csv_rows(&dir, "made/tables/own-best-known-by-size.csv");
    let high: f64 = by_size[0]["spt (non-delay)_high"].parse().unwrap();
    assert!((high - (55.0 + 5.0 * 12.7062)).abs() < 1e-3, "{high}");
    assert_eq!(by_size[1]["8x4 (all)"], "36.0000");
}

#[test]
fn the_page_shows_every_figure_and_links_to_every_table() {
    let dir = made_up_sweep(&["4x4", "8x4"]);
    dir.output("report made");
    let page = dir.read("made/report.html");
    let figures = files(&dir.path("made/figures"));
    assert_eq!(figures.len(), 2 * 7);
    for svg in figures.into_values() {
        assert_has(&page, &String::from_utf8(svg).unwrap());
    }
    let tables = files(&dir.path("made/tables"));
    assert_eq!(page.matches("href=\"tables/").count(), tables.len());
    for path in tables.keys() {
        assert_has(&page, &format!("href=\"tables/{}\"", path.file_name().unwrap().display()));
    }
    assert_eq!(dir.read("made/figures/own-best-known-by-size.svg").matches("<polygon").count(), 2);
}

#[test]
fn many_training_sizes_get_panels_and_a_line_for_each_number_of_machines() {
    let dir = made_up_sweep(&["8x4", "4x4", "3x6", "6x6", "9x6", "12x6"]);
    dir.output("report made");
    let figure = |name: &str| dir.read(&format!("made/figures/own-best-known-{name}.svg"));
    assert_eq!(figure("by-size").matches("<polygon").count(), 0);
    assert_eq!(figure("by-size-panels").matches("<polygon").count(), 6);
    assert_has(&figure("by-ratio-panels"), ">8x4, the best variant<");

    let by_training_ratio = figure("by-training-ratio");
    for label in [">4 machines<", ">6 machines<", ">1/2<", ">3/2<"] {
        assert_has(&by_training_ratio, label);
    }
    let bands = by_training_ratio.lines().filter(|line| line.starts_with("<polygon"));
    let corners: Vec<_> = bands.map(|band| band.matches(',').count()).collect();
    assert_eq!(corners, [2 * 2, 2 * 4]);

    // Each is compared with the square that has its number of machines.
    let rows = csv_rows(&dir, "made/tables/own-best-known-ranking.csv");
    let differences: Vec<_> = rows.iter().map(|row| row["minus_ratio_1"].as_str()).collect();
    assert_eq!(differences, ["-1.0000", "", "-1.0000", "", "1.0000", "2.0000", ""]);
}

#[test]
fn a_new_report_removes_the_earlier_ones_files_and_no_others() {
    let dir = made_up_sweep(&["4x4", "8x4"]);
    dir.output("report made");
    dir.write("made/figures/own-sketch.svg", "mine");
    dir.write("made/tests.json", &dir.read("made/tests.json").replace("\"own\"", "\"new\""));
    dir.output("report made");
    assert!(dir.path("made/tables/new-makespans.tex").exists());
    assert!(!dir.path("made/tables/own-makespans.tex").exists());
    assert!(!dir.path("made/figures/own-best-known-boxes.svg").exists());
    assert_eq!(dir.read("made/figures/own-sketch.svg"), "mine");
}

#[test]
fn out_gets_the_same_report_and_the_input_stays_as_it_is() {
    let dir = made_up_sweep(&["4x4", "8x4"]);
    let before = files(&dir.path("made"));
    let printed = dir.output("report made --out paper/report");
    for (out, cause) in [
        ("made/outcomes", "it would change the input"),
        ("missing/../made/more", "it would change the input"),
        ("shop.csv", "it is a file"),
    ] {
        dir.assert_refused(&format!("report made --out {out}"), cause);
    }
    assert!(files(&dir.path("made")) == before);

    assert_eq!(dir.output("report made --out ./made"), printed);
    for file in ["report.html", "results.csv", "tables/own-makespans.csv"] {
        assert!(dir.read(&format!("paper/report/{file}")) == dir.read(&format!("made/{file}")));
    }
}

#[cfg(unix)]
#[test]
fn nothing_is_written_through_a_link_into_an_input() {
    let dir = made_up_sweep(&["4x4"]);
    fs::create_dir(dir.path("out")).unwrap();
    std::os::unix::fs::symlink(dir.path("made/sweep.json"), dir.path("out/results.csv")).unwrap();
    let before = files(&dir.path(""));
    dir.assert_refused("report made --out out", "it would change the input");
    assert!(files(&dir.path("")) == before);
}

#[test]
fn sweeps_are_paired_on_the_content_that_they_share() {
    let dir = Workdir::new();
    sweep(&dir, "one", &format!("{TINY}sizes = ['5x4', '6x3']\ncount = 3"));
    // The second sweep has the 5x4 instances as files, with other names and in another order.
    dir.output("generate --size 5x4 --count 3 --out mine");
    for (from, to) in [("000", "c"), ("001", "b"), ("002", "a")] {
        let from = dir.path(format!("mine/uniform-5x4-s0-{from}.txt"));
        fs::rename(from, dir.path(format!("mine/{to}.txt"))).unwrap();
    }
    let other = TINY.replace("updates = 1", "updates = 3").replace("[0, 1]", "[2, 3]");
    sweep(
        &dir,
        "two",
        &format!("{other}sizes = []\ninstances = ['mine']\nreference_iterations = 9"),
    );
    let before = [files(&dir.path("one")), files(&dir.path("two"))];

    let printed = dir.output("report one two --out both");
    assert_has(&printed, "2 sweeps, paired on 3 test instances");
    assert_has(
        &printed,
        "one: Left out, as not every sweep has them: 3 of its 6 instances (3 of uniform 6x3).",
    );
    assert_has(&printed, "two: Its own references differ for 3 instances.");

    let both = csv_rows(&dir, "both/results.csv");
    // There are four models, and the rule comes once.
    assert_eq!(both.len(), (4 + 1) * 3);
    let makespans = |path: &str, policy: &str, seed: &str| {
        let mut rows = csv_rows(&dir, path);
        rows.retain(|row| row["policy"] == policy && row["seed"] == seed);
        rows.iter().map(|row| row["makespan"].clone()).collect::<Vec<_>>()
    };
    let mut of_second = makespans("two/results.csv", "4x3", "2");
    of_second.reverse();
    assert_eq!(makespans("both/results.csv", "two: 4x3", "2"), of_second);
    let of_first = makespans("one/results.csv", "4x3", "1");
    assert_eq!(makespans("both/results.csv", "one: 4x3", "1"), of_first[..3]);

    let number = |row: &BTreeMap<String, String>, title: &str| row[title].parse::<f64>().unwrap();
    for row in &both {
        let same_instance = both.iter().filter(|other| other["instance"] == row["instance"]);
        let least = same_instance.map(|other| number(other, "makespan")).fold(f64::MAX, f64::min);
        assert_eq!(number(row, "best_found"), least);
    }
    let mean_gap = |sweep: &str| {
        let own = both.iter().filter(|row| row["sweep"] == sweep);
        own.map(|row| number(row, "gap_percent")).sum::<f64>() / 6.0
    };
    let ranking = csv_rows(&dir, "both/tables/uniform-lower-bound-ranking.csv");
    let second = ranking.iter().find(|row| row["policy"] == "two: 4x3").unwrap();
    let difference = mean_gap("two") - mean_gap("one");
    assert!((number(second, "minus_first_sweep") - difference).abs() < 1e-3);
    assert_eq!(second["updates"], "3");

    dir.assert_refused("report one two", "needs --out");
    dir.assert_refused("report one ./one --out both", "./one is given twice");
    dir.assert_refused("report one mine --out both", "mine: it is not the directory of a sweep");
    dir.assert_refused("report one two --out two", "it would change the input");
    dir.assert_refused("report one --out two", "it holds a sweep or a run");
    assert!([files(&dir.path("one")), files(&dir.path("two"))] == before);
}

#[test]
fn sweeps_that_cannot_be_paired_are_refused_with_the_reason() {
    let dir = made_up_sweep(&["4x4"]);
    let one_seed = TINY.replace("[0, 1]", "[0]");
    let on_file = format!("{one_seed}sizes = []\ninstances = ['own.txt']\n");
    dir.write("own.txt", "2 2\n0 1 1 2\n1 3 0 4\n");
    sweep(&dir, "one", &on_file);
    sweep(&dir, "flow", &on_file.replace("[train]", "[train]\nobjective = 'flow-time'"));
    dir.write("own.txt", "2 2\n0 1 1 2\n1 3 0 5\n");
    sweep(&dir, "two", &on_file);

    dir.assert_refused("report one two --out both", "the sweeps share no test instance");
    dir.assert_refused("report one two --out both", "but other content: 1 instance, such as own.");
    dir.assert_refused(
        "report one flow --out both",
        "one is tested for makespan, and flow for flow-time",
    );
    dir.assert_refused("report one made --out both", "made: an earlier release stored it");
    assert!(!dir.path("both").exists());
}

#[test]
fn makespans_are_in_the_unit_of_the_instances_file() {
    let dir = Workdir::new();
    dir.write("own.csv", "job,machine,duration\nA,Saw,0.25\nB,Saw,1.5\n");
    sweep(&dir, "out", &format!("{TINY}sizes = []\ninstances = ['own.csv']"));
    let row = &csv_rows(&dir, "out/results.csv")[0];
    assert_eq!([&row["makespan"], &row["reference"], &row["best_found"]], ["1.75"; 3]);
    assert_eq!(csv_rows(&dir, "out/tables/own-makespans.csv")[0]["spt (non-delay)"], "1.7500");
}

#[test]
fn a_program_reads_the_same_numbers_without_writing() {
    let dir = made_up_sweep(&["4x4", "8x4"]);
    let before = files(&dir.path("made"));
    let results = jssp_experiments::read_results(&dir.path("made")).unwrap();
    assert!(files(&dir.path("made")) == before);

    assert_eq!(results.text, dir.output("report made"));
    let written = dir.read("made/results.csv");
    assert_eq!(written.lines().next().unwrap(), results.columns.join(","));
    assert_eq!(written.lines().count(), 1 + results.rows.len());
    let gap = results.rows[0].gap_percent;
    assert!((gap - 9.0).abs() < 1e-9);
    let first_row = json!([
        "model",
        "4x4",
        0,
        "4x4",
        "own",
        "a",
        5,
        5,
        109,
        "best-known",
        100,
        gap,
        109,
        0.0,
        "all"
    ]);
    assert_eq!(json!(results.rows[0].cells()), first_row);

    assert_eq!(results.rankings.len(), 2 * 3);
    let second = &results.rankings[1];
    assert_eq!((second.rank, second.policy.as_str()), (2, "8x4"));
    assert!((second.gap.mean - 26.0).abs() < 1e-9);
    assert!((second.minus_best_variant.unwrap().high.unwrap() - 3.267).abs() < 1e-3);
}
