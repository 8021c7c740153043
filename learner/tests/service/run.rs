//! A small learner on a thread of its own, on loopback.

use std::fs;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use jssp_actor::{Connection, ThreadPool};
use jssp_learner::{Config, Device, Error, Learner, MODEL, Options, Service, Settings};
use jssp_proto::Token;
use tempfile::TempDir;
use tokio::runtime::Runtime;

pub const SECRET: &str = "secret";
/// This limit only turns a hang into a failure.
pub const LIMIT: Duration = Duration::from_secs(180);

const TINY_RUN: &str = "updates = 3\nsizes = ['5x4']\nvalidation.instances = 2\npolicy.width = 16\n\
    ppo = { episodes = 4, episodes_per_instance = 1, minibatches = 1 }";

/// A tiny run, with these further settings in TOML.
pub fn config_with(settings: &str) -> Config {
    let layers = [TINY_RUN, settings].map(|text| Settings::new("the test", text.parse().unwrap()));
    Config::resolve(&layers).unwrap()
}

pub fn options(device: Device, directory: &Path) -> Options {
    Options {
        directory: directory.to_owned(),
        resume: true,
        device,
        checkpoint_every: Duration::ZERO,
    }
}

pub fn runtime() -> Runtime {
    tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap()
}

pub struct Run {
    pub url: String,
    monitor: SocketAddr,
    cancelled: Arc<AtomicBool>,
    training: JoinHandle<Result<(), Error>>,
}

impl Run {
    pub fn start(config: Config, device: Device, directory: &Path) -> Self {
        let learner = Learner::open(config, &options(device, directory)).unwrap();
        let (service, url, monitor) = service();
        let cancelled = Arc::<AtomicBool>::default();
        let flag = cancelled.clone();
        let training =
            std::thread::spawn(move || learner.train(service, &flag, &mut |_| ()).map(drop));
        Self { url, monitor, cancelled, training }
    }

    /// Lets a sound actor do the work.
    pub fn finish(self, patience: Duration) -> Result<(), Error> {
        let connection = Connection {
            learner: self.url,
            token: Token::new(SECRET).ok(),
            authority: None,
            patience,
            pool: ThreadPool::default(),
            solver: None,
        };
        let actor = jssp_actor::run(&connection);
        self.cancelled.store(actor.is_err(), Ordering::Relaxed);
        self.training.join().unwrap()
    }

    /// Stops the run before its first update, which leaves a checkpoint.
    pub fn cancel(self) {
        self.cancelled.store(true, Ordering::Relaxed);
        let error = self.training.join().unwrap().unwrap_err();
        assert!(matches!(error, Error::Interrupted { updates: 0, .. }), "{error}");
    }

    pub fn rejections(&self, reason: &str) -> u32 {
        self.metric(&format!("jssp_rejections_total{{reason=\"{reason}\"}}"))
    }

    pub fn metric(&self, series: &str) -> u32 {
        metric(self.monitor, series)
    }
}

/// The value of a series at a monitor's address.
pub fn metric(monitor: SocketAddr, series: &str) -> u32 {
    let mut stream = TcpStream::connect(monitor).unwrap();
    stream.write_all(b"GET /metrics HTTP/1.0\r\n\r\n").unwrap();
    let mut page = String::new();
    stream.read_to_string(&mut page).unwrap();
    let prefix = format!("{series} ");
    page.lines().find_map(|line| line.strip_prefix(&prefix)).unwrap().parse().unwrap()
}

/// A service on loopback, with its URL and its monitor's address.
pub fn service() -> (Service, String, SocketAddr) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let monitor = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = monitor.local_addr().unwrap();
    let token = Token::new(SECRET).ok();
    let service =
        Service { listener, token, tls: None, monitor: Some(monitor), linger: Duration::ZERO };
    (service, url, address)
}

/// Calls `disturb` on a new run, and checks that the run then ends with the model of an
/// undisturbed run on [`Device::Cpu`]. What `disturb` returns is kept until then.
pub fn survives<T>(device: Device, disturb: impl AsyncFnOnce(&Run) -> T) {
    let runtime = runtime();
    let disturbed_directory = TempDir::new().unwrap();
    let calm_directory = TempDir::new().unwrap();
    let disturbed = Run::start(config_with(""), device, disturbed_directory.path());
    let calm = Run::start(config_with(""), Device::Cpu, calm_directory.path());
    let limited = async { tokio::time::timeout(LIMIT, disturb(&disturbed)).await };
    let _kept = runtime.block_on(limited).expect("the learner hangs");
    disturbed.finish(LIMIT).unwrap();
    calm.finish(LIMIT).unwrap();
    let model = |directory: &TempDir| fs::read(directory.path().join(MODEL)).unwrap();
    assert!(model(&disturbed_directory) == model(&calm_directory), "the model has changed");
}
