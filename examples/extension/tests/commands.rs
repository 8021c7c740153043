//! The extended command trains, sweeps and solves, and the plain one is refused by name.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

const EXTENDED: &str = env!("CARGO_BIN_EXE_jssp-extended");
const PLAIN: &str = env!("CARGO_BIN_EXE_jssp-plain");

const EXTENSION: &str = "--set policy.view=queue --set reward.shaping=idle-time";
/// Settings under which an update takes milliseconds.
const TINY: &str = "--size 5x4 --set ppo.episodes=12 --set ppo.episodes_per_instance=1 \
    --set ppo.minibatches=1 --set policy.width=16 --set validation.instances=2 --no-benchmark";
/// The limit only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(180);

/// A running command. Dropping it kills the process.
struct Process {
    child: Child,
    log: PathBuf,
}

impl Process {
    /// Runs `program` in `directory`, with both its outputs in a new file there.
    fn start(program: &str, directory: &Path, arguments: &str) -> Self {
        let (file, log): (File, _) =
            tempfile::NamedTempFile::new_in(directory).unwrap().keep().unwrap();
        let child = Command::new(program)
            .args(arguments.split_whitespace())
            .args(["--threads", "1"])
            .current_dir(directory)
            .env_remove("JSSP_TOKEN")
            .stdin(Stdio::null())
            .stdout(file.try_clone().unwrap())
            .stderr(file)
            .spawn()
            .unwrap();
        Self { child, log }
    }

    fn output(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    /// Asks `poll` again and again, until it has an answer.
    #[track_caller]
    fn wait_for<T>(&mut self, mut poll: impl FnMut(&mut Self) -> Option<T>) -> T {
        let started = Instant::now();
        loop {
            if let Some(answer) = poll(self) {
                return answer;
            }
            assert!(started.elapsed() < PATIENCE, "gave up waiting:\n{}", self.output());
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// Where a learner listens.
    #[track_caller]
    fn address(&mut self) -> String {
        self.wait_for(|learner| {
            let output = learner.output();
            assert!(learner.child.try_wait().unwrap().is_none(), "the learner ended:\n{output}");
            let (_, rest) = output.split_once("listening on ")?;
            let (address, _) = rest.split_once('\n')?;
            Some(address.to_owned())
        })
    }

    /// Waits for the process to end with `code`, and returns its output.
    #[track_caller]
    fn ends_with(mut self, code: i32) -> String {
        let status = self.wait_for(|process| process.child.try_wait().unwrap());
        let output = self.output();
        assert_eq!(status.code(), Some(code), "{output}");
        output
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail harmlessly if the process has ended.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Trains with `flags` in one process, and returns the model's bytes.
fn train(directory: &Path, run: &str, flags: &str) -> Vec<u8> {
    Process::start(EXTENDED, directory, &format!("train {TINY} {flags} --out {run}")).ends_with(0);
    fs::read(directory.join(run).join("model.safetensors")).unwrap()
}

#[test]
fn two_actors_train_the_model_that_train_does_after_a_plain_actor_is_refused() {
    let scratch = TempDir::new().unwrap();
    let directory = scratch.path();
    // Enough updates that the run is still going when the second actor joins.
    let flags = format!("{EXTENSION} --updates 80");
    let command = format!("learner {TINY} {flags} --listen 127.0.0.1:0 --out cluster");
    let mut learner = Process::start(EXTENDED, directory, &command);
    let actor_command = format!("actor --learner http://{}", learner.address());

    let refusal = Process::start(PLAIN, directory, &actor_command).ends_with(2);
    assert!(refusal.contains("`queue`") && refusal.contains("`idle-time`"), "{refusal}");

    let first = Process::start(EXTENDED, directory, &actor_command);
    let second = Process::start(EXTENDED, directory, &actor_command);
    let log = learner.ends_with(0);
    assert_eq!(log.matches("joined from").count(), 2, "{log}");
    first.ends_with(0);
    second.ends_with(0);

    let model = fs::read(directory.join("cluster/model.safetensors")).unwrap();
    assert!(model == train(directory, "alone", &flags), "the models differ");
}

#[test]
fn the_reward_changes_what_is_learned() {
    let scratch = TempDir::new().unwrap();
    let with_reward = train(scratch.path(), "with", &format!("{EXTENSION} --updates 2"));
    let without = train(scratch.path(), "without", "--set policy.view=queue --updates 2");
    assert!(with_reward != without, "the models are the same");
}

#[test]
fn its_model_solves_a_shop_and_the_plain_command_refuses_the_view_by_name() {
    let scratch = TempDir::new().unwrap();
    let directory = scratch.path();
    train(directory, "run", &format!("{EXTENSION} --updates 2"));
    let solve = "solve ta01 --model run/model.safetensors --out plan.csv";
    Process::start(EXTENDED, directory, solve).ends_with(0);
    Process::start(PLAIN, directory, "check ta01 plan.csv").ends_with(0);

    let refusal = Process::start(PLAIN, directory, solve).ends_with(2);
    assert!(refusal.contains("unknown view `queue`; choose from focus, full, shop"), "{refusal}");
    let refusal = Process::start(PLAIN, directory, &format!("train {EXTENSION}")).ends_with(2);
    assert!(refusal.contains("unknown view `queue`"), "{refusal}");
    assert!(refusal.contains("unknown reward `idle-time`; choose from bound, spread"), "{refusal}");
}

#[test]
fn a_sweep_compares_the_view_with_a_built_in_one() {
    const SWEEP: &str = r#"
        seeds = [0]

        [train]
        updates = 2
        reward.shaping = "idle-time"
        ppo = { episodes = 8, episodes_per_instance = 1, minibatches = 1 }
        policy.width = 16
        validation.instances = 2

        [geometry]
        ratios = [1]
        operations = 16

        [vary]
        policy.view = ["queue", "focus"]

        [test]
        sizes = ["4x4"]
        count = 3
    "#;
    let scratch = TempDir::new().unwrap();
    let directory = scratch.path();
    fs::write(directory.join("sweep.toml"), SWEEP).unwrap();
    Process::start(EXTENDED, directory, "sweep sweep.toml --out sweep").ends_with(0);
    let report = fs::read_to_string(directory.join("sweep/report.html")).unwrap();
    assert!(report.contains("policy.view=queue"), "the report lacks the variant");
    assert!(report.contains("policy.view=focus"), "the report lacks the built-in variant");
}
