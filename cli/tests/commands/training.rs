//! `jssp train`.

use jssp_policy::Model;
use serde_json::Value;

use crate::workdir::Workdir;

const TINY: &str = "--no-benchmark --set ppo.episodes=8 --set validation.instances=4";

impl Workdir {
    /// Trains into `out`, and returns the model's bytes.
    #[track_caller]
    fn train(&self, out: &str, flags: &str) -> Vec<u8> {
        self.output(&format!("train {TINY} --out {out} {flags}"));
        std::fs::read(self.path(out).join("model.safetensors")).unwrap()
    }

    /// A metric's value in each record that has it.
    fn metric(&self, run: &str, name: &str) -> Vec<f64> {
        let lines = self.read(&format!("{run}/metrics.jsonl"));
        lines.lines().filter_map(|line| line.parse::<Value>().unwrap()[name].as_f64()).collect()
    }
}

#[test]
fn a_short_run_learns_to_beat_every_rule_on_taillard() {
    let dir = Workdir::new();
    let summary = dir.output("train --size 10x10 --updates 80 --set validation.rounds=1 --out run");
    let gaps = dir.metric("run", "charts/validation_gap");
    assert!(gaps[1] < gaps[0] - 5.0, "{gaps:?}");
    let percent = |label: &str| -> f64 {
        let line = summary.lines().find(|line| line.contains(label)).unwrap();
        line.split('%').next().unwrap().trim().parse().unwrap()
    };
    assert_eq!(percent("the best rule, fdd-mwkr"), 18.0);
    assert!(percent("the new model") < 16.0, "{summary}");
    dir.solve("shop.csv --model run/best.safetensors");
}

#[test]
fn the_paper_preset_learns_too() {
    let dir = Workdir::new();
    let flags = "--preset paper --size 4x4 --updates 300 --set policy.width=16";
    dir.train("run", &format!("{flags} --set ppo.learning_rate=3e-3"));
    let makespans = dir.metric("run", "charts/makespan");
    let first: f64 = makespans[..30].iter().sum();
    let last: f64 = makespans[270..].iter().sum();
    assert!(last < 0.93 * first, "{first} to {last}");
    assert_eq!(dir.metric("run", "transitions")[1], (8 * 4 * 4) as f64);
}

#[test]
fn a_runs_own_config_repeats_it_on_any_number_of_threads() {
    let dir = Workdir::new();
    let first = dir
        .train("first", "--size 9x9,6x4 --family uniform,packed --updates 3 --seed 5 --threads 1");
    assert!(dir.train("again", "--config first/config.toml --threads 3") == first);
    assert!(dir.train("other", "--config first/config.toml --seed 6") != first);
}

#[test]
fn gradients_from_actors_give_the_bytes_of_the_learners_own() {
    let dir = Workdir::new();
    for preset in ["default", "cluster", "paper-released"] {
        let flags = format!("--preset {preset} --size 9x7 --updates 2 --set policy.width=16");
        let [own, leased] = [("cpu", 1), ("actors", 3)].map(|(device, threads)| {
            let flags = format!("{flags} --set lag=1 --device {device} --threads {threads}");
            dir.train(&format!("{preset}-{device}"), &flags)
        });
        assert!(own == leased, "{preset}");
    }
}

#[test]
fn the_rate_falls_over_the_last_share_of_the_budget() {
    let dir = Workdir::new();
    for (share, expected) in
        [("0", [8.0; 4]), ("0.5", [8.0, 8.0, 8.0, 4.0]), ("1", [8.0, 6.0, 4.0, 2.0])]
    {
        let rate = format!("--set ppo.learning_rate=0.008 --set ppo.decay_share={share}");
        dir.train(share, &format!("--size 4x4 --updates 4 {rate}"));
        let rates = dir.metric(share, "charts/learning_rate");
        assert_eq!(rates.iter().map(|rate| (rate * 1e3).round()).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn the_gpu_path_makes_the_same_updates_on_the_cpu() {
    let dir = Workdir::new();
    for preset in ["default", "paper-text"] {
        let flags = format!("--preset {preset} --size 4x3 --updates 2 --set policy.width=8");
        let runs = ["cpu", "cpu-tensor"].map(|device| {
            let run = format!("{preset}-{device}");
            dir.train(&run, &format!("{flags} --device {device}"));
            run
        });
        for name in ["policy_loss", "value_loss", "entropy"] {
            let [fused, plain] =
                runs.each_ref().map(|run| dir.metric(run, &format!("losses/{name}")));
            assert_eq!((fused.len(), plain.len()), (2, 2));
            let is_close = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-3 * b.abs().max(0.1);
            assert!(fused.iter().zip(&plain).all(is_close), "{name}: {fused:?} against {plain:?}");
        }
    }
}

#[test]
fn each_reward_setting_changes_the_return_as_it_is_defined() {
    let dir = Workdir::new();
    // The first update's episodes are played by the first weights, so they are the same in each run.
    let first_return = |shaping: &str, weight: u32, terminal: &str| {
        let run = format!("{shaping}-{weight}-{terminal}");
        let reward = format!(
            "{{ shaping = '{shaping}', shaping_weight = {weight}, terminal = '{terminal}' }}"
        );
        dir.write("reward.toml", &format!("reward = {reward}"));
        dir.train(&run, "--config reward.toml --size 5x4 --updates 1");
        dir.metric(&run, "charts/episodic_return")[0]
    };
    let assert_close = |found: f64, expected: f64| {
        assert!((found - expected).abs() < 1e-4, "{found} is not {expected}");
    };

    // The lower bound only rises during an episode, so its shaping is a cost.
    let bound = first_return("bound", 1, "none");
    assert!(bound < -0.1, "{bound}");
    assert_close(first_return("bound", 2, "none"), 2.0 * bound);
    assert!((first_return("spread", 1, "none") - bound).abs() > 0.01);
    // The terminal rewards are `LB / makespan` and `-makespan / (5 LB)`.
    let ratio = first_return("bound", 0, "ratio");
    assert!((0.3..1.0).contains(&ratio), "{ratio}");
    let makespan = first_return("bound", 0, "makespan");
    assert!((-0.7..-0.2).contains(&makespan), "{makespan}");
    assert_close(first_return("bound", 1, "ratio"), bound + ratio);
}

#[test]
fn a_model_has_the_view_and_the_action_set_that_it_was_trained_with() {
    let dir = Workdir::new();
    for (preset, view, actions) in [
        ("default", "full", "active"),
        ("default", "focus", "non-delay"),
        ("paper", "focus", "active"),
    ] {
        let run = format!("{preset}-{view}-{actions}");
        let policy =
            format!("{{ view = '{view}', actions = '{actions}', layers = 1, width = 10 }}");
        dir.write("mix.toml", &format!("preset = '{preset}'\nlag = 2\npolicy = {policy}"));
        let bytes = dir.train(&run, "--config mix.toml --size 5x4 --family uneven --updates 3");

        let model = Model::from_bytes(&bytes).unwrap();
        let spec = &model.network().spec;
        assert_eq!(spec.view.name(), view);
        assert_eq!(spec.actions.name(), actions);
        assert_eq!((spec.layers, spec.width), (1, 10));
        let losses = dir.metric(&run, "losses/value_loss");
        assert!(losses.len() == 3 && losses.iter().all(|&loss| loss > 0.0), "{losses:?}");
        dir.output(&format!("solve shop.csv --model {run}/model.safetensors --out plan.json"));
        dir.output("check shop.csv plan.json");
    }
}

#[test]
fn a_hidden_feature_has_no_effect_on_training_or_solving() {
    let dir = Workdir::new();
    // The scale of the completion bounds changes the feature `clb`, and nothing else.
    let weights = |run: &str, scale: &str, hide: &str| {
        let policy = format!("{{ clb_scale = '{scale}', hide = {hide}, layers = 1, width = 10 }}");
        dir.write("run.toml", &format!("preset = 'paper'\npolicy = {policy}"));
        let bytes = dir.train(run, "--config run.toml --size 5x4 --updates 3");
        Model::from_bytes(&bytes).unwrap().network().parameters.to_vec()
    };
    assert_ne!(weights("a", "largest", "[]"), weights("b", "lower-bound", "[]"));
    assert_eq!(weights("c", "largest", "['clb']"), weights("d", "lower-bound", "['clb']"));
    let plan = |run: &str| {
        dir.output(&format!("solve shop.csv --model {run}/model.safetensors --out plan.csv"));
        dir.read("plan.csv")
    };
    assert_eq!(plan("c"), plan("d"));
}

#[test]
fn fine_tuning_hides_what_its_model_hid_unless_it_is_told_otherwise() {
    let dir = Workdir::new();
    let short = "--size 5x4 --updates 1";
    let hides = |bytes: &[u8]| !Model::from_bytes(bytes).unwrap().network().spec.hide.is_empty();
    dir.train("first", &format!("{short} --set policy.hide=[\"is.machine\"]"));
    let tuning = format!("{short} --init first/model.safetensors");
    assert!(hides(&dir.train("same", &tuning)));
    assert!(!hides(&dir.train("shown", &format!("{tuning} --set policy.hide=[]"))));
    assert!(!hides(&dir.train("shown", "--resume")));
}

#[test]
fn the_shipped_model_is_fine_tuned_on_the_users_own_files() {
    let dir = Workdir::new();
    dir.output("generate --size 7x4 --family reentrant --count 3 --out mine");
    dir.write("mine/README.md", "My shops");
    dir.write("mine/named.csv", &dir.read("shop.csv"));
    dir.train("tuned", "--instances mine --init default --updates 2");
    assert!(dir.read("tuned/config.toml").contains("learning_rate = 0.0003"));
    dir.train("fresh", "--instances mine --updates 1");
    let first_gap = |run| dir.metric(run, "charts/validation_gap")[0];
    assert!(first_gap("tuned") < first_gap("fresh"));
    dir.train("further", "--init tuned/model.safetensors --instances mine --updates 1");
    assert_eq!(first_gap("further"), dir.metric("tuned", "charts/validation_gap")[2]);

    dir.write("mine/broken.txt", "2 2\n0 1 1 x\n");
    dir.assert_refused("train --instances mine --out no", "broken.txt: line 2");
}

#[test]
fn real_shops_take_the_shop_view_and_teach_it_their_objective() {
    let dir = Workdir::new();
    let flags =
        "--size 8x4 --with alternatives,weights --objective flow-time --set policy.width=16";
    dir.train(
        "run",
        &format!("{flags} --updates 40 --set ppo.episodes=32 --set validation.rounds=1"),
    );
    assert!(dir.read("run/config.toml").contains("view = \"shop\""));
    let gaps = dir.metric("run", "charts/validation_gap");
    assert!(gaps[1] < gaps[0] - 3.0, "{gaps:?}");

    dir.output("generate --size 6x4 --with all --count 3 --out mine");
    let tune = "--instances mine --objective tardiness --init shop --updates 2";
    assert!(dir.train("own", tune) == dir.train("leased", &format!("{tune} --device actors")));
    dir.assert_refused("train --instances mine --init default --out no", "start from `shop`");
    dir.assert_refused("train --preset paper --with waits --out no", "only the `shop` view sees");
}

#[test]
fn bad_settings_are_named_and_leave_no_directory() {
    let dir = Workdir::new();
    dir.write("typo.toml", "[ppo]\nclpi = 0.1\ngamma = 2");
    dir.write("broken.toml", "seed = 1\nlag = ");
    dir.write("empty.safetensors", "");
    for (flags, expected) in [
        ("--config typo.toml", "typo.toml: ppo.clpi = 0.1: unknown field"),
        ("--config typo.toml", "typo.toml: ppo.gamma = 2: must be from 0 to 1"),
        ("--config broken.toml", "broken.toml: TOML parse error at line 2"),
        ("--config missing.toml", "missing.toml: No such file"),
        ("--updates 0", "updates = 0"),
        ("--time soon", "write a time such as"),
        ("--size 0x5", "`0x5` is not a size"),
        ("--size 1x5", "nothing to learn"),
        ("--family packed --size 4x20", "nothing to learn"),
        ("--instances shop.csv", "put it in a directory"),
        ("--preset paper --size 1000x100", "GB"),
        ("--set policy.actions=all", "cannot work with the `focus` view"),
        ("--init empty.safetensors", "empty.safetensors: the file is empty"),
        ("--init default --set policy.width=8", "layers of width 64"),
        ("--instances nowhere", "nowhere: No such file"),
        #[cfg(not(feature = "cuda"))]
        ("--device cuda", "--device cuda: this build has no GPU support"),
    ] {
        dir.assert_refused(&format!("train --out run {flags}"), expected);
        assert!(!dir.path("run").exists(), "{flags}");
    }
}

#[test]
fn an_existing_directory_is_never_overwritten() {
    let dir = Workdir::new();
    let model = dir.train("run", "--size 4x4 --updates 1");
    dir.assert_refused(
        "train --updates 1 --out run",
        "run: it holds a run already; add --resume, or choose another --out",
    );
    dir.assert_refused("train --updates 1 --out . --resume", "not empty, and not a run");
    dir.assert_refused("train --updates 1 --out shop.csv", "cannot be a directory");
    assert!(dir.train("run", "--resume") == model);

    dir.write("config.toml", "updates = 1");
    for command in ["train --out . --resume", "report .", "report . --wait"] {
        dir.assert_refused(command, "jssp did not write it");
    }
}

#[test]
fn runs_that_start_together_get_a_directory_each() {
    let dir = Workdir::new();
    dir.assert_refused("train --size 1x5", "nothing to learn");
    dir.output("generate --size 10x3 --count 200 --out mine");
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| dir.output(&format!("train {TINY} --instances mine --updates 1")));
        }
    });
    for run in 1..=4 {
        assert_eq!(dir.metric(&format!("runs/{run}"), "update"), [0.0, 1.0]);
    }
}

#[test]
fn a_fine_tuning_run_resumes_without_its_first_model() {
    let dir = Workdir::new();
    dir.train("base", "--size 4x4 --updates 1 --set policy.width=8");
    dir.write("tune.toml", "init = 'base/model.safetensors'\nsizes = ['4x4']\nupdates = 1");
    let model = dir.train("tuned", "--config tune.toml --resume");
    std::fs::remove_dir_all(dir.path("base")).unwrap();
    assert!(dir.train("tuned", "--config tune.toml --resume") == model);
}

#[test]
fn weights_that_overflow_are_neither_played_nor_saved() {
    let dir = Workdir::new();
    let deep = "--set policy.layers=16 --set policy.pooling=sum --set ppo.learning_rate=1";
    let flags = "--preset paper --size 6x6 --updates 30 --set validation.rounds=1";
    let run = dir.run(&format!("train {TINY} {flags} {deep} --out run"));
    assert_eq!(run.code, Some(1));
    assert!(run.stderr.contains("diverged: the network's output is not finite"), "{}", run.stderr);
    assert!(!dir.path("run/checkpoint.safetensors").exists());
}

#[test]
fn a_missing_or_damaged_model_is_refused() {
    let dir = Workdir::new();
    let model = dir.train("run", "--size 4x4 --updates 1");
    std::fs::write(dir.path("cut"), &model[..model.len() / 2]).unwrap();
    dir.assert_refused("solve ta01 --model cut", "cut: truncated");
    dir.assert_refused("solve ta01 --model none", "none: No such file");
    dir.assert_refused("eval ta01 --model run/checkpoint.safetensors", "not a model");
    dir.assert_refused("import cut --out model", "cut: damaged, or not a PyTorch checkpoint");
}
