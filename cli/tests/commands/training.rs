//! `jssp train`.

use serde_json::Value;

use crate::Desk;

const TINY: &str = "--no-benchmark --set ppo.episodes=8 --set validation.instances=4";

impl Desk {
    /// Trains into `out`, and returns the model's bytes.
    #[track_caller]
    fn train(&self, out: &str, flags: &str) -> Vec<u8> {
        self.output(&format!("train {TINY} --out {out} {flags}"));
        std::fs::read(self.0.path().join(out).join("model.safetensors")).unwrap()
    }

    fn metric(&self, run: &str, name: &str) -> Vec<f64> {
        let lines = self.read(&format!("{run}/metrics.jsonl"));
        lines.lines().filter_map(|line| line.parse::<Value>().unwrap()[name].as_f64()).collect()
    }
}

#[test]
fn a_short_run_learns_to_beat_every_rule_on_taillard() {
    let desk = Desk::new();
    let summary =
        desk.output("train --size 10x10 --updates 80 --set validation.rounds=1 --out run");
    let gaps = desk.metric("run", "charts/validation_gap");
    assert!(gaps[1] < gaps[0] - 5.0, "{gaps:?}");
    let percent = |label: &str| -> f64 {
        let line = summary.lines().find(|line| line.contains(label)).unwrap();
        line.split('%').next().unwrap().trim().parse().unwrap()
    };
    assert_eq!(percent("the best rule, fdd-mwkr"), 18.0);
    assert!(percent("the new model") < 16.0, "{summary}");
    desk.solve("shop.csv --model run/best.safetensors");
}

#[test]
fn the_paper_preset_learns_too() {
    let desk = Desk::new();
    let flags = "--preset paper --size 4x4 --updates 300 --set policy.width=16";
    desk.train("run", &format!("{flags} --set ppo.learning_rate=3e-3"));
    let makespans = desk.metric("run", "charts/makespan");
    let (first, last): (f64, f64) = (makespans[..30].iter().sum(), makespans[270..].iter().sum());
    assert!(last < 0.93 * first, "{first} to {last}");
    assert_eq!(desk.metric("run", "transitions")[1], (8 * 4 * 4) as f64);
}

#[test]
fn a_runs_own_config_repeats_it_on_any_number_of_threads() {
    let desk = Desk::new();
    let first = desk
        .train("first", "--size 9x9,6x4 --family uniform,packed --updates 3 --seed 5 --threads 1");
    assert!(desk.train("again", "--config first/config.toml --threads 3") == first);
    assert!(desk.train("other", "--config first/config.toml --seed 6") != first);
}

#[test]
fn gradients_from_actors_give_the_bytes_of_the_learners_own() {
    let desk = Desk::new();
    for preset in ["default", "cluster", "paper-released"] {
        let flags = format!("--preset {preset} --size 9x7 --updates 2 --set policy.width=16");
        let [own, leased] = [("cpu", 1), ("actors", 3)].map(|(device, threads)| {
            let flags = format!("{flags} --set lag=1 --device {device} --threads {threads}");
            desk.train(&format!("{preset}-{device}"), &flags)
        });
        assert!(own == leased, "{preset}");
    }
}

#[test]
fn the_rate_falls_over_the_last_share_of_the_budget() {
    let desk = Desk::new();
    for (share, expected) in
        [("0", [8.0; 4]), ("0.5", [8.0, 8.0, 8.0, 4.0]), ("1", [8.0, 6.0, 4.0, 2.0])]
    {
        let rate = format!("--set ppo.learning_rate=0.008 --set ppo.decay_share={share}");
        desk.train(share, &format!("--size 4x4 --updates 4 {rate}"));
        let rates = desk.metric(share, "charts/learning_rate");
        assert_eq!(rates.iter().map(|rate| (rate * 1e3).round()).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn the_gpu_path_makes_the_same_updates_on_the_cpu() {
    let desk = Desk::new();
    for preset in ["default", "paper-text"] {
        let flags = format!("--preset {preset} --size 4x3 --updates 2 --set policy.width=8");
        let runs = ["cpu", "cpu-tensor"].map(|device| {
            let run = format!("{preset}-{device}");
            desk.train(&run, &format!("{flags} --device {device}"));
            run
        });
        for name in ["policy_loss", "value_loss", "entropy"] {
            let [fused, plain] =
                runs.each_ref().map(|run| desk.metric(run, &format!("losses/{name}")));
            assert_eq!((fused.len(), plain.len()), (2, 2));
            let is_close = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-3 * b.abs().max(0.1);
            assert!(fused.iter().zip(&plain).all(is_close), "{name}: {fused:?} against {plain:?}");
        }
    }
}

#[test]
fn views_action_sets_and_rewards_mix() {
    let desk = Desk::new();
    for (run, settings) in [
        "policy = { view = 'full', layers = 1, width = 10 }",
        "policy.actions = 'non-delay'\nreward = { shaping_weight = 0, terminal = 'ratio' }",
        "preset = 'paper'\npolicy = { view = 'focus', actions = 'active' }\nlag = 2",
    ]
    .into_iter()
    .enumerate()
    {
        desk.write("mix.toml", settings);
        desk.train(&format!("{run}"), "--config mix.toml --size 5x4 --family uneven --updates 3");
        let stored: toml::Table = desk.read(&format!("{run}/config.toml")).parse().unwrap();
        let policy = settings.parse::<toml::Table>().unwrap()["policy"].clone();
        for (key, value) in policy.as_table().unwrap() {
            assert_eq!(&stored["policy"][key], value);
        }
        let losses = desk.metric(&format!("{run}"), "losses/value_loss");
        assert!(losses.len() == 3 && losses.iter().all(|&loss| loss > 0.0), "{losses:?}");
        let solution = desk.solve(&format!("shop.csv --model {run}/model.safetensors"));
        assert_eq!(crate::operations(&solution).len(), 8);
    }
}

#[test]
fn the_shipped_model_is_fine_tuned_on_the_users_own_files() {
    let desk = Desk::new();
    desk.output("generate --size 7x4 --family reentrant --count 3 --out mine");
    desk.write("mine/README.md", "My shops");
    desk.write("mine/named.csv", &desk.read("shop.csv"));
    desk.train("tuned", "--instances mine --init default --updates 2");
    assert!(desk.read("tuned/config.toml").contains("learning_rate = 0.0003"));
    desk.train("fresh", "--instances mine --updates 1");
    let first_gap = |run| desk.metric(run, "charts/validation_gap")[0];
    assert!(first_gap("tuned") < first_gap("fresh"));
    desk.train("further", "--init tuned/model.safetensors --instances mine --updates 1");
    assert_eq!(first_gap("further"), desk.metric("tuned", "charts/validation_gap")[2]);

    desk.write("mine/broken.txt", "2 2\n0 1 1 x\n");
    desk.assert_refused("train --instances mine --out no", "broken.txt: line 2");
}

#[test]
fn real_shops_take_the_shop_view_and_teach_it_their_objective() {
    let desk = Desk::new();
    let flags =
        "--size 8x4 --with alternatives,weights --objective flow-time --set policy.width=16";
    desk.train(
        "run",
        &format!("{flags} --updates 40 --set ppo.episodes=32 --set validation.rounds=1"),
    );
    assert!(desk.read("run/config.toml").contains("view = \"shop\""));
    let gaps = desk.metric("run", "charts/validation_gap");
    assert!(gaps[1] < gaps[0] - 3.0, "{gaps:?}");

    desk.output("generate --size 6x4 --with all --count 3 --out mine");
    let tune = "--instances mine --objective tardiness --init shop --updates 2";
    assert!(desk.train("own", tune) == desk.train("leased", &format!("{tune} --device actors")));
    desk.assert_refused("train --instances mine --init default --out no", "start from `shop`");
    desk.assert_refused("train --preset paper --with waits --out no", "only the `shop` view sees");
}

#[test]
fn bad_settings_are_named_and_leave_no_directory() {
    let desk = Desk::new();
    desk.write("typo.toml", "[ppo]\nclpi = 0.1\ngamma = 2");
    desk.write("broken.toml", "seed = 1\nlag = ");
    desk.write("empty.safetensors", "");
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
        ("--device cuda", "--features cuda"),
    ] {
        desk.assert_refused(&format!("train --out run {flags}"), expected);
        assert!(!desk.0.path().join("run").exists(), "{flags}");
    }
}

#[test]
fn an_existing_directory_is_never_overwritten() {
    let desk = Desk::new();
    let model = desk.train("run", "--size 4x4 --updates 1");
    desk.assert_refused("train --updates 1 --out run", "run: it holds a run already");
    desk.assert_refused("train --updates 1 --out . --resume", "not empty, and not a run");
    desk.assert_refused("train --updates 1 --out shop.csv", "cannot be a directory");
    assert!(desk.train("run", "--resume") == model);

    desk.write("config.toml", "updates = 1");
    for command in ["train --out . --resume", "report .", "report . --wait"] {
        desk.assert_refused(command, "jssp did not write it");
    }
}

#[test]
fn runs_that_start_together_get_a_directory_each() {
    let desk = Desk::new();
    desk.assert_refused("train --size 1x5", "nothing to learn");
    desk.output("generate --size 10x3 --count 200 --out mine");
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| desk.output(&format!("train {TINY} --instances mine --updates 1")));
        }
    });
    (1..=4).for_each(|run| assert_eq!(desk.metric(&format!("runs/{run}"), "update"), [0.0, 1.0]));
}

#[test]
fn a_fine_tuning_run_resumes_without_its_first_model() {
    let desk = Desk::new();
    desk.train("base", "--size 4x4 --updates 1 --set policy.width=8");
    desk.write("tune.toml", "init = 'base/model.safetensors'\nsizes = ['4x4']\nupdates = 1");
    let model = desk.train("tuned", "--config tune.toml --resume");
    std::fs::remove_dir_all(desk.0.path().join("base")).unwrap();
    assert!(desk.train("tuned", "--config tune.toml --resume") == model);
}

#[test]
fn weights_that_overflow_are_neither_played_nor_saved() {
    let desk = Desk::new();
    let deep = "--set policy.layers=16 --set policy.pooling=sum --set ppo.learning_rate=1";
    let flags = "--preset paper --size 6x6 --updates 30 --set validation.rounds=1";
    let run = desk.run(&format!("train {TINY} {flags} {deep} --out run"));
    assert_eq!(run.code, Some(1));
    assert!(run.stderr.contains("diverged: the network's output is not finite"), "{}", run.stderr);
    assert!(!desk.0.path().join("run/checkpoint.safetensors").exists());
}

#[test]
fn a_missing_or_damaged_model_is_refused() {
    let desk = Desk::new();
    let model = desk.train("run", "--size 4x4 --updates 1");
    std::fs::write(desk.0.path().join("cut"), &model[..model.len() / 2]).unwrap();
    desk.assert_refused("solve ta01 --model cut", "cut: truncated");
    desk.assert_refused("solve ta01 --model none", "none: No such file");
    desk.assert_refused("eval ta01 --model run/checkpoint.safetensors", "not a model");
    desk.assert_refused("import cut --out model", "cut: damaged, or not a PyTorch checkpoint");
}
