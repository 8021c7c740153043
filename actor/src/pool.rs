//! The threads that leased work runs on.

use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// Where work that comes in over the network is computed. By default that is rayon's global pool.
#[derive(Clone, Debug, Default)]
pub struct Pool(Option<Arc<ThreadPool>>);

impl Pool {
    /// The global pool, unless the caller is on a pool's thread. Such a caller may be a forked
    /// process, whose global pool has no threads, and it blocks a thread of its own pool while it
    /// waits. So it gets another pool of that size.
    pub fn beside_current() -> Result<Self, ThreadPoolBuildError> {
        let another =
            |_| ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        Ok(Self(rayon::current_thread_index().map(another).transpose()?.map(Arc::new)))
    }

    pub fn threads(&self) -> usize {
        self.install(rayon::current_num_threads)
    }

    /// Runs `work`, whose parallel parts use this pool.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}
