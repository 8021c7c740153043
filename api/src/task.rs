//! Solving a shop, with the checker behind every schedule.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use jssp_common::Value;
use jssp_common::formats::{Shop, Source};
use jssp_solver::{Replan, Solution, Solver};

use crate::check::require_feasible;
use crate::earlier::{EarlierSchedule, Now};
use crate::error::Error;
use crate::note::Notes;
use crate::plan::Plan;
use crate::solvers::NamedSolver;

/// About how long it takes to check a plan and write it out. A time limit leaves room for this.
const FINISHING_PER_OPERATION: Duration = Duration::from_micros(1);

/// A shop to plan, and the earlier schedule that its plan continues, if there is one.
pub struct Task {
    shop: Arc<Shop>,
    earlier: Option<EarlierSchedule>,
    /// When the time limit began to run, if that was before the call that solves.
    began: Option<Instant>,
}

impl Task {
    /// Planning from the beginning.
    pub fn new(shop: Shop) -> Self {
        Self { shop: shop.into(), earlier: None, began: None }
    }

    /// Re-planning: what `schedule` starts before `now` is kept.
    pub fn keeping(mut shop: Shop, schedule: &Source, now: Now) -> Result<Self, Error> {
        let earlier = Some(EarlierSchedule::to_keep(&mut shop, schedule, now)?);
        Ok(Self { shop: shop.into(), earlier, began: None })
    }

    /// Planning from the beginning, to a result that is no worse than `schedule`. If that
    /// has faults, its machines and its order are followed.
    pub fn improving(mut shop: Shop, schedule: &Source) -> Result<Self, Error> {
        let earlier = Some(EarlierSchedule::to_improve(&mut shop, schedule)?);
        Ok(Self { shop: shop.into(), earlier, began: None })
    }

    /// [`Self::keeping`] if there is an `earlier` schedule and a moment, [`Self::improving`] if there
    /// is only the schedule, and otherwise [`Self::new`].
    pub fn after(shop: Shop, earlier: Option<&Source>, now: Option<Now>) -> Result<Self, Error> {
        match (earlier, now) {
            (Some(schedule), Some(now)) => Self::keeping(shop, schedule, now),
            (Some(schedule), None) => Self::improving(shop, schedule),
            (None, _) => Ok(Self::new(shop)),
        }
    }

    /// Counts a time limit from this moment, such as that at which reading began, and not from the
    /// call that solves.
    pub fn since(self, began: Instant) -> Self {
        Self { began: Some(began), ..self }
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
        solver: &NamedSolver,
        notes: Notes,
        cancelled: &AtomicBool,
        on_value: &(dyn Fn(Value) + Sync),
    ) -> Result<Plan, Error> {
        let began = self.began.unwrap_or_else(Instant::now);
        let policy = solver.name_for(&self.shop, notes).to_owned();
        let replan = match &self.earlier {
            Some(earlier) => Some(earlier.replan(&self.shop, notes)?),
            None => None,
        };
        let finishing = FINISHING_PER_OPERATION * self.shop.instance().operations().len() as u32;
        let solver = solver.solver.clone().reserving(began.elapsed() + finishing);
        Ok(Plan {
            solution: solve_checked(&self.shop, &solver, replan.as_ref(), cancelled, on_value)?,
            shop: self.shop.clone(),
            policy: Some(policy),
            now: self.earlier.as_ref().and_then(|earlier| earlier.now),
        })
    }
}

/// The one way from a solver to a schedule that is shown to anybody.
pub(crate) fn solve_checked(
    shop: &Shop,
    solver: &Solver,
    replan: Option<&Replan>,
    cancelled: &AtomicBool,
    on_value: &(dyn Fn(Value) + Sync),
) -> Result<Solution, Error> {
    // Jobs with names come from a table's rows, whose order should not change the plan.
    let solver = solver.clone().ignoring_job_order(shop.has_names());
    let solution = match replan {
        Some(replan) => solver.replan_watched(replan, cancelled, on_value)?,
        None => solver.solve_watched(shop.instance(), cancelled, on_value)?,
    };
    require_feasible(shop, &solution.schedule)?;
    Ok(solution)
}
