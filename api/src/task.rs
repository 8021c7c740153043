//! Solving a shop, with the checker behind every schedule.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use jssp_common::formats::{Decimal, Shop};
use jssp_common::{Time, check};
use jssp_solver::{Replan, Solution, Solver};

use crate::keep::Earlier;
use crate::{Error, NamedSolver, Notes, Plan};

/// A shop to plan, and the earlier schedule that its plan continues, if there is one.
pub struct Task {
    shop: Arc<Shop>,
    earlier: Option<Earlier>,
}

impl Task {
    /// Planning from the beginning.
    pub fn new(shop: Shop) -> Self {
        Self { shop: shop.into(), earlier: None }
    }

    /// Re-planning: what the file `schedule` starts before `now` is kept.
    pub fn keeping(mut shop: Shop, schedule: &Path, now: Decimal) -> Result<Self, Error> {
        let earlier = Some(Earlier::read(&mut shop, schedule, now)?);
        Ok(Self { shop: shop.into(), earlier })
    }

    /// The shop, in the ticks that the task's times count in.
    pub fn shop(&self) -> &Shop {
        &self.shop
    }

    /// Makes a plan that has passed the checker.
    pub fn solve(&self, solver: &NamedSolver, notes: Notes) -> Result<Plan, Error> {
        self.solve_watched(solver, notes, &AtomicBool::new(false), &|_| ())
    }

    /// [`Self::solve`] with the arguments of [`Solver::solve_watched`].
    pub fn solve_watched(
        &self,
        NamedSolver { name, solver }: &NamedSolver,
        notes: Notes,
        cancelled: &AtomicBool,
        on_makespan: &(dyn Fn(Time) + Sync),
    ) -> Result<Plan, Error> {
        let earlier = self.earlier.as_ref();
        let replan = earlier.map(|earlier| earlier.replan(&self.shop, notes)).transpose()?;
        Ok(Plan {
            solution: solve_checked(&self.shop, solver, replan.as_ref(), cancelled, on_makespan)?,
            shop: self.shop.clone(),
            policy: name.clone(),
            now: earlier.map(|earlier| earlier.now),
        })
    }
}

/// The one way from a solver to a schedule that is shown to anybody.
pub(crate) fn solve_checked(
    shop: &Shop,
    solver: &Solver,
    replan: Option<&Replan>,
    cancelled: &AtomicBool,
    on_makespan: &(dyn Fn(Time) + Sync),
) -> Result<Solution, Error> {
    let (instance, solver) = (shop.instance(), solver.clone().ignoring_job_order(shop.has_names()));
    let solution = match replan {
        Some(replan) => solver.replan_watched(replan, cancelled, on_makespan),
        None => solver.solve_watched(instance, cancelled, on_makespan),
    }?;
    match check(instance, &solution.schedule.placements(instance)).into_iter().next() {
        Some(fault) => Err(Error::Infeasible(fault.into())),
        None => Ok(solution),
    }
}
