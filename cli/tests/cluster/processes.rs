//! `jssp` processes in a scratch directory.

use std::cell::Cell;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

/// Settings under which an update takes milliseconds.
const TINY: &str = "--size 5x4,4x3 --set ppo.episodes=12 --set ppo.minibatches=1 \
    --set ppo.episodes_per_instance=1 --set policy.width=16 \
    --set validation.instances=2 --no-benchmark --threads 2";
/// A budget that no test reaches the end of.
pub const ENDLESS: &str = "--updates 1000000000";

/// The limit only turns a hang into a failure.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(180), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// A scratch directory for processes. The learner under test writes to its folder `run`.
pub struct Cluster {
    directory: TempDir,
    /// How many processes it has started. Their logs are numbered by this.
    started: Cell<u32>,
}

impl Cluster {
    pub fn new() -> Self {
        Self { directory: TempDir::new().unwrap(), started: Cell::new(0) }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// A first word `NAME=VALUE` sets a variable, as in a shell.
    pub fn start(&self, line: &str) -> Process {
        let number = self.started.get();
        self.started.set(number + 1);
        let log = self.path(&format!("{number}.log"));
        let file = File::create(&log).unwrap();
        let mut words = line.split_whitespace().peekable();
        let variable = words.next_if(|word| word.contains('=')).and_then(|w| w.split_once('='));
        let mut command = Command::new(env!("CARGO_BIN_EXE_jssp"));
        command.current_dir(self.path("")).env_remove("JSSP_TOKEN").envs(variable).args(words);
        command.stdin(Stdio::null()).stdout(file.try_clone().unwrap()).stderr(file);
        Process { child: command.spawn().unwrap(), log }
    }

    pub fn train(&self, flags: &str) -> Process {
        self.start(&format!("train {TINY} --out run {flags}"))
    }

    pub fn learner(&self, flags: &str) -> Process {
        let ports = "--listen 127.0.0.1:0 --monitor 127.0.0.1:0";
        self.start(&format!("learner {TINY} {ports} --out run {flags}"))
    }

    pub fn actor(&self, url: &str, threads: usize) -> Process {
        self.start(&format!("actor --learner {url} --threads {threads}"))
    }

    /// The number of updates that `run` has logged.
    pub fn updates(&self) -> usize {
        let log = fs::read(self.path("run/metrics.jsonl")).unwrap_or_default();
        log.iter().filter(|&&byte| byte == b'\n').count().saturating_sub(1)
    }

    #[track_caller]
    pub fn wait_for_updates(&self, count: usize) {
        wait_until("updates", || self.updates() >= count);
    }

    /// `run` must have the same models as an undisturbed `jssp train`, and the same log apart from
    /// its timings.
    #[track_caller]
    pub fn assert_same_as_train(&self, flags: &str) {
        self.start(&format!("train {TINY} --out undisturbed {flags}")).exits(0, "Trained for");
        for name in ["model.safetensors", "best.safetensors"] {
            let [ours, theirs] =
                ["run", "undisturbed"].map(|run| self.read(&format!("{run}/{name}")));
            assert!(ours == theirs, "{name} differs");
        }
        let [ours, theirs] = ["run", "undisturbed"].map(|run| {
            let log = String::from_utf8(self.read(&format!("{run}/metrics.jsonl"))).unwrap();
            let untimed = |line| {
                let mut record: Value = serde_json::from_str(line).unwrap();
                record.as_object_mut().unwrap().retain(|name, _| !name.contains("second"));
                record
            };
            log.lines().map(untimed).collect::<Vec<_>>()
        });
        assert_eq!(ours, theirs);
    }
}

/// Dropping it sends SIGKILL.
pub struct Process {
    child: Child,
    log: PathBuf,
}

impl Process {
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Its stdout and stderr so far.
    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    /// Waits for a line with `text`, and returns what follows it there.
    #[track_caller]
    pub fn says(&mut self, text: &str) -> String {
        let mut rest = None;
        wait_until(text, || {
            // The log is read second, so that it is complete if the process has ended.
            let ended = self.child.try_wait().unwrap().is_some();
            let log = self.log();
            if let Some((_, after_text)) = log.split_once(text)
                && let Some((rest_of_line, _)) = after_text.split_once('\n')
            {
                rest = Some(rest_of_line.to_owned());
            }
            assert!(rest.is_some() || !ended, "it ended without `{text}`:\n{log}");
            rest.is_some()
        });
        rest.unwrap()
    }

    #[track_caller]
    pub fn exits(&mut self, code: i32, text: &str) {
        wait_until("an exit", || self.child.try_wait().unwrap().is_some());
        let log = self.log();
        assert_eq!(self.child.wait().unwrap().code(), Some(code), "{log}");
        assert!(log.contains(text), "`{text}` is not in:\n{log}");
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -s {name} {}", self.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// Where a learner listens.
    pub fn address(&mut self) -> String {
        self.says("listening on ")
    }

    pub fn url(&mut self) -> String {
        format!("http://{}", self.address())
    }

    /// A series of the Prometheus endpoint.
    pub fn metric(&mut self, series: &str) -> f64 {
        let address = self.says("metrics at http://").replace("/metrics", "");
        let mut stream = TcpStream::connect(address).unwrap();
        let mut page = String::new();
        stream.write_all(b"GET /metrics HTTP/1.0\r\n\r\n").unwrap();
        stream.read_to_string(&mut page).unwrap();
        let value = page.lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' '));
        value.unwrap_or_else(|| panic!("{series} is not in:\n{page}")).parse().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
