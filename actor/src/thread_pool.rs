//! The threads that leased work runs on.

use std::sync::Arc;

use rayon::{ThreadPoolBuildError, ThreadPoolBuilder};

/// Where work that comes in over the network is computed. By default that is rayon's global pool.
#[derive(Clone, Debug, Default)]
pub struct ThreadPool {
    own: Option<Arc<rayon::ThreadPool>>,
}

impl ThreadPool {
    /// The global pool, or a new pool of the caller's size if the caller runs on a pool's thread.
    ///
    /// Such a caller may be a forked process, whose global pool has no threads. Its own pool will
    /// not do either, since it blocks one of that pool's threads while it waits.
    pub fn beside_current() -> Result<Self, ThreadPoolBuildError> {
        if rayon::current_thread_index().is_none() {
            return Ok(Self::default());
        }
        let pool = ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build()?;
        Ok(Self { own: Some(Arc::new(pool)) })
    }

    pub fn threads(&self) -> usize {
        self.install(rayon::current_num_threads)
    }

    /// Runs `work`, whose parallel parts use this pool.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.own {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}
