//! An owner's place in the pool, and how it waits.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, MutexGuard, PoisonError};
use std::time::Instant;

use jssp_actor::Extension;

use super::coordinator::Coordinator;
use super::leases::OwnerId;
use super::state::{Owner, State, Work};

/// The owner's flag was set while it waited.
#[derive(Debug)]
pub(crate) struct Cancelled;

/// An owner's place in the pool. Dropping it frees all that the pool holds of the owner.
pub(super) struct Registration {
    coordinator: Arc<Coordinator>,
    owner: OwnerId,
    wake_up: Arc<Condvar>,
    cancelled: Arc<AtomicBool>,
}

impl Registration {
    /// Enters an owner, and refuses the connected actors that lack one of its `extensions`.
    pub(super) fn new(
        coordinator: &Arc<Coordinator>,
        work: Work,
        extensions: Vec<Extension>,
        cancelled: &Arc<AtomicBool>,
    ) -> Self {
        let wake_up = Arc::new(Condvar::new());
        let owner = Owner {
            work,
            extensions,
            wake_up: wake_up.clone(),
            cancelled: cancelled.clone(),
            waiting_since: None,
            faults: Vec::new(),
            suspect: None,
        };
        let mut state = coordinator.lock();
        let mut unfit = Vec::new();
        for (&actor, connection) in &state.connections {
            if let Err(rejection) = owner.check_actor(&connection.hello) {
                unfit.push((actor, coordinator.reject(&format!("actor {actor}"), &rejection)));
            }
        }
        for (actor, status) in unfit {
            coordinator.remove_actor(&mut state, actor, status);
        }
        let id = state.leases.add_owner();
        state.owners.insert(id, owner);
        Self { coordinator: coordinator.clone(), owner: id, wake_up, cancelled: cancelled.clone() }
    }

    pub(super) fn owner(&self) -> OwnerId {
        self.owner
    }

    pub(super) fn coordinator(&self) -> &Coordinator {
        &self.coordinator
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Changes the state, and then gives idle actors any work that this has put on offer.
    pub(super) fn with_state(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.coordinator.lock();
        change(&mut state);
        self.coordinator.grant_leases(&mut state);
    }

    /// Sleeps until `is_ready`, and returns with the lock held.
    pub(super) fn wait_until(
        &self,
        is_ready: impl Fn(&mut State) -> bool,
    ) -> Result<MutexGuard<'_, State>, Cancelled> {
        let mut state = self.coordinator.lock();
        state.owner_mut(self.owner).waiting_since = Some(Instant::now());
        let mut state = self
            .wake_up
            .wait_while(state, |state| !self.is_cancelled() && !is_ready(state))
            .unwrap_or_else(PoisonError::into_inner);
        if let Some(since) = state.owner_mut(self.owner).waiting_since.take() {
            self.coordinator.metrics.waiting_seconds.inc_by(since.elapsed().as_secs_f64());
        }
        if self.is_cancelled() { Err(Cancelled) } else { Ok(state) }
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let mut state = self.coordinator.lock();
        state.leases.remove_owner(self.owner);
        state.owners.remove(&self.owner);
    }
}
