//! A directory to run sweeps in, and a small sweep.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

/// Four runs: 3x3 and 6x3, with each of two seeds.
pub const SWEEP: &str = "seeds = [0, 1]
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
pub struct Workdir(TempDir);

impl Workdir {
    pub fn new(sweep: &str) -> Self {
        let dir = Self(TempDir::new().unwrap());
        dir.write("s.toml", sweep);
        dir
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn start(&self, arguments: &str) -> Running {
        let mut command = Command::new(env!("CARGO_BIN_EXE_jssp"));
        command.current_dir(self.0.path()).args(arguments.split(' ')).args(["--threads", "1"]);
        Running(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    /// Runs a command that must end with the exit `code`.
    #[track_caller]
    pub fn run(&self, arguments: &str, code: i32) -> Output {
        self.start(arguments).finish(code)
    }

    /// The results of `jssp eval` for each of a generated suite's instances.
    #[track_caller]
    pub fn eval(&self, flags: &str) -> Vec<Value> {
        let output = self.run(&format!("eval synthetic {flags} --format json"), 0);
        output.stdout.parse::<Value>().unwrap()["results"].as_array().unwrap().clone()
    }

    /// The rows of `out/results.csv`.
    pub fn results(&self) -> Vec<Row> {
        let table = self.read("out/results.csv");
        let mut lines = table.lines();
        let titles = lines.next().unwrap();
        let cells = |line: &str| line.split(',').map(str::to_owned).collect::<Vec<_>>();
        lines.map(|line| cells(titles).into_iter().zip(cells(line)).collect()).collect()
    }

    /// Returns once a run has logged two updates, and so has a checkpoint of the first.
    pub fn await_checkpoint(&self, run: &str) {
        let log = self.path(run).join("metrics.jsonl");
        let since = Instant::now();
        while fs::read_to_string(&log).map_or(0, |text| text.lines().count()) < 3 {
            assert!(since.elapsed() < Duration::from_secs(120), "{run} never got going");
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

/// A row's cells by their titles.
pub type Row = BTreeMap<String, String>;

pub fn number(row: &Row, title: &str) -> f64 {
    row[title].parse().unwrap()
}

pub struct Output {
    pub stdout: String,
    pub stderr: String,
}

/// A process that does not outlive a failed test.
pub struct Running(pub Child);

impl Running {
    #[track_caller]
    pub fn finish(mut self, code: i32) -> Output {
        let stderr = std::io::read_to_string(self.0.stderr.take().unwrap()).unwrap();
        let stdout = std::io::read_to_string(self.0.stdout.take().unwrap()).unwrap();
        assert_eq!(self.0.wait().unwrap().code(), Some(code), "{stdout}{stderr}");
        Output { stdout, stderr }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[track_caller]
pub fn assert_has(text: &str, expected: &str) {
    assert!(text.contains(expected), "`{expected}` is not in:\n{text}");
}
