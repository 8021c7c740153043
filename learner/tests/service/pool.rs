//! A pool for many runs on loopback, with actors and runs on threads of their own.

use std::fs;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use jssp_actor::{ActorError, Connection, SolverSpec, ThreadPool};
use jssp_core::{Instance, Schedule};
use jssp_learner::{
    ActorPool, BEST_MODEL, Config, Device, Ending, Error, Learner, METRICS, MODEL, Record,
};
use jssp_proto::Token;
use tempfile::TempDir;

use crate::run::{LIMIT, SECRET, metric, options, service};

/// The seed with which [`one_after_another`] fails.
pub const FAILING_SEED: u64 = 13;

/// Stands in for the solver: no two operations overlap, and the first starts at the seed.
pub fn one_after_another(solver: &SolverSpec, instance: &Instance) -> Result<Schedule, String> {
    if solver.seed == FAILING_SEED {
        return Err("an unlucky seed".to_owned());
    }
    let mut time = solver.seed as i64;
    let mut starts = Vec::new();
    for operation in instance.operations() {
        starts.push(time);
        time += operation.duration;
    }
    Ok(Schedule::new(instance, starts))
}

/// All of a finished run that must not depend on who computed it.
#[derive(PartialEq)]
pub struct Results {
    model: Vec<u8>,
    best: Vec<u8>,
    /// Each record's validation gap.
    gaps: Vec<Option<f64>>,
}

impl Results {
    pub fn read(directory: &TempDir) -> Self {
        let read = |name| fs::read(directory.path().join(name)).unwrap();
        let log = String::from_utf8(read(METRICS)).unwrap();
        let gap_of = |line| serde_json::from_str::<Record>(line).unwrap().validation_gap;
        Self { model: read(MODEL), best: read(BEST_MODEL), gaps: log.lines().map(gap_of).collect() }
    }

    /// Those of a run in one process, with its gradients on the learner.
    pub fn of_local_run(config: Config) -> Self {
        let directory = TempDir::new().unwrap();
        let learner = Learner::open(config, &options(Device::Cpu, directory.path())).unwrap();
        learner.train_locally(None, &Arc::default(), &mut |_| ()).unwrap();
        Self::read(&directory)
    }
}

pub struct Pool {
    pub pool: Arc<ActorPool>,
    pub url: String,
    monitor: SocketAddr,
    actors: Vec<JoinHandle<Result<(), ActorError>>>,
}

impl Pool {
    pub fn start() -> Self {
        let (service, url, monitor) = service();
        Self {
            pool: Arc::new(ActorPool::start(service).unwrap()),
            url,
            monitor,
            actors: Vec::new(),
        }
    }

    /// Adds sound actors, and waits until they have joined.
    pub fn add_actors(&mut self, count: usize) {
        for _ in 0..count {
            let connection = Connection {
                learner: self.url.clone(),
                token: Token::new(SECRET).ok(),
                authority: None,
                patience: LIMIT,
                pool: ThreadPool::default(),
                solver: Some(one_after_another),
            };
            self.actors.push(thread::spawn(move || jssp_actor::run(&connection)));
        }
        self.wait_for_actors(self.actors.len());
    }

    pub fn wait_for_actors(&self, count: usize) {
        let start = Instant::now();
        while self.pool.actors().count < count {
            assert!(start.elapsed() < LIMIT, "the actors do not join");
            thread::sleep(Duration::from_millis(5));
        }
    }

    pub fn train(&self, config: Config, device: Device) -> Training {
        self.train_in(TempDir::new().unwrap(), config, device)
    }

    pub fn train_in(&self, directory: TempDir, config: Config, device: Device) -> Training {
        let learner = Learner::open(config, &options(device, directory.path())).unwrap();
        let pool = self.pool.clone();
        let cancelled = Arc::<AtomicBool>::default();
        let flag = cancelled.clone();
        let thread = thread::spawn(move || learner.train_on(&pool, &flag, &mut |_| ()).map(drop));
        Training { directory, cancelled, thread }
    }

    pub fn metric(&self, series: &str) -> u32 {
        metric(self.monitor, series)
    }

    /// Ends the pool, and checks that every sound actor has stayed until then and exits well.
    pub fn finish(self) {
        Arc::into_inner(self.pool).expect("every run has ended").stop(Ending::Finished);
        for actor in self.actors {
            actor.join().unwrap().unwrap();
        }
    }
}

/// A run in flight.
pub struct Training {
    pub directory: TempDir,
    pub cancelled: Arc<AtomicBool>,
    pub thread: JoinHandle<Result<(), Error>>,
}

impl Training {
    pub fn results(self) -> Results {
        self.thread.join().unwrap().unwrap();
        Results::read(&self.directory)
    }

    pub fn error(self) -> String {
        self.thread.join().unwrap().unwrap_err().to_string()
    }
}
