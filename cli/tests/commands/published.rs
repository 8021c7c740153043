//! Against published instances and results, which `JSSP_DATA` locates.

use std::path::PathBuf;

use jssp_common::formats::{read_shop, shop_files};
use jssp_common::{known_bounds, taillard, taillard_names};
use jssp_policy::internal::{Episode, Forward, Graphs, Heads, Kernel};
use serde_json::Value;

use crate::workdir::Workdir;

const CHECKPOINT: &str = "authors-model/policy_module_final.pt";

fn data(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("JSSP_DATA").expect("JSSP_DATA names the data")).join(path)
}

fn rows(path: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(data(path)).unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

/// Calls `compare` with each row of the paper's table and our mean makespans for it.
fn against_the_table(dir: &Workdir, policies: &str, compare: impl Fn(&[String], Vec<f64>)) {
    let table = rows("paper/table.csv");
    let taillard = dir.eval(&format!("taillard {policies}"));
    assert_eq!(table.len(), 13);
    for row in table {
        let synthetic =
            || dir.eval(&format!("{} {policies}", data("synthetic").join(&row[1]).display()));
        let ours = if row[0] == "taillard" { taillard.clone() } else { synthetic() };
        let cells =
            ours["groups"].as_array().unwrap().iter().filter(|cell| cell["group"] == row[1]);
        compare(&row, cells.map(|cell| cell["mean"].as_f64().unwrap()).collect());
    }
}

#[test]
#[ignore = "needs JSSP_DATA"]
fn the_built_in_instances_and_bounds_are_the_published_ones() {
    for name in taillard_names() {
        let file = read_shop(&data("classic").join(&name), None).unwrap();
        assert_eq!(taillard(&name).as_ref(), Some(file.instance()), "{name}");
    }
    for row in rows("bounds.csv") {
        let files = [data("classic").join(&row[0]), data(&format!("industrial/{}.txt", row[0]))];
        let shop = read_shop(files.iter().find(|file| file.exists()).unwrap(), None).unwrap();
        let known = known_bounds(shop.instance()).unwrap();
        assert_eq!(
            row,
            [known.name.into(), known.lower_bound.to_string(), known.best_known.to_string()]
        );
        assert!(jssp_common::lower_bound(shop.instance()) <= known.best_known, "{}", row[0]);
    }
}

#[test]
#[ignore = "needs JSSP_DATA"]
fn every_classic_and_industrial_file_gets_a_checked_schedule() {
    let dir = Workdir::new();
    for file in ["classic", "industrial"].iter().flat_map(|set| shop_files(&data(set)).unwrap()) {
        dir.write("plan.csv", &dir.output(&format!("solve {} --format csv", file.display())));
        dir.output(&format!("check {} plan.csv", file.display()));
    }
}

#[test]
#[ignore = "needs JSSP_DATA"]
fn the_rules_give_all_39_cells_of_the_papers_table() {
    against_the_table(
        &Workdir::new(),
        "--rule mwkr,mor,fdd-mwkr-paper --actions all",
        |row, ours| {
            let printed: Vec<_> = ours.iter().map(|mean| format!("{mean:.1}")).collect();
            assert_eq!(printed, row[2..5], "{row:?}");
        },
    );
}

#[test]
#[ignore = "needs JSSP_DATA"]
fn the_authors_model_gives_the_papers_single_column() {
    let dir = Workdir::new();
    dir.output(&format!("import {} --out authors", data(CHECKPOINT).display()));
    against_the_table(&dir, "--model authors", |row, ours| {
        println!("{} {}: {:.1} against {}", row[0], row[1], ours[0], row[7]);
        assert!((ours[0] / row[7].parse::<f64>().unwrap() - 1.0).abs() < 0.01, "{row:?}: {ours:?}");
    });
}

#[test]
#[ignore = "needs JSSP_DATA"]
fn the_built_in_paper_model_beats_the_authors_on_generated_shops() {
    let dir = Workdir::new();
    dir.output(&format!("import {} --out authors", data(CHECKPOINT).display()));
    let scores = dir.eval("synthetic --size 20x20 --count 100 --model paper --model authors");
    let mean = |column: usize| scores["groups"][column]["mean"].as_f64().unwrap();
    assert!(mean(0) < 0.985 * mean(1), "{} against {}", mean(0), mean(1));
}

#[test]
#[ignore = "needs JSSP_DATA"]
fn the_authors_model_gives_every_logit_of_their_code() {
    let model = jssp_learner::import(&data(CHECKPOINT)).unwrap();
    let network = model.network();
    let traces: Value =
        std::fs::read_to_string(data("authors-model/trace.json")).unwrap().parse().unwrap();
    for name in ["ft06", "la01"] {
        let shop = read_shop(&data("classic").join(name), None).unwrap();
        let mut episode = Episode::new(shop.instance(), &network.spec);
        let mut graphs = Graphs::default();
        let mut expected = Vec::new();
        for step in traces[name]["steps"].as_array().unwrap() {
            let jobs: Vec<_> = episode.simulator().candidates().iter().map(|c| c.job.0).collect();
            assert_eq!(jobs.len(), step["logits"].as_object().unwrap().len());
            expected
                .extend(jobs.iter().map(|job| step["logits"][job.to_string()].as_f64().unwrap()));
            episode.observe(&mut graphs);
            episode.step(jobs.iter().position(|&job| step["job"] == job).unwrap());
        }
        assert_eq!(traces[name]["makespan"], episode.simulator().schedule().unwrap().makespan());

        let candle = jssp_learner::ppo::evaluate_with_tensors(network, &graphs).unwrap().0;
        let kernels = Kernel::available().map(|kernel| {
            let mut forward = Forward::new(kernel);
            forward.run(network, &graphs, Heads::Actor);
            (kernel.name(), forward.logits().to_vec())
        });
        for (path, logits) in kernels.chain([("Candle", candle)]) {
            assert_eq!(logits.len(), expected.len());
            let errors = logits
                .iter()
                .zip(&expected)
                .map(|(&ours, theirs)| (f64::from(ours) - theirs).abs());
            let worst = errors.max_by(f64::total_cmp).unwrap();
            println!("{name}, {path}: {worst:.1e}");
            assert!(worst < 1e-3, "{name}, {path}: {worst}");
        }
    }
}

#[test]
#[ignore = "needs JSSP_DATA"]
fn a_damaged_checkpoint_is_refused() {
    let dir = Workdir::new();
    let sound = std::fs::read(data(CHECKPOINT)).unwrap();
    let flip = |at: usize| [&sound[..at], &[!sound[at]], &sound[at + 1..]].concat();
    for bytes in [Vec::new(), sound[..sound.len() / 2].to_vec(), flip(500), flip(50_000)] {
        std::fs::write(dir.path("bad.pt"), bytes).unwrap();
        dir.assert_refused("import bad.pt --out model", "bad.pt: damaged");
    }
    assert!(!dir.path("model").exists());
}
