//! Solving a shop, with the checker behind every schedule.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use jssp_common::formats::{Shop, Source};
use jssp_common::{Schedule, Value, check};
use jssp_solver::{Replan, Solution, Solver};

use crate::keep::{Earlier, Now};
use crate::{Error, NamedSolver, Notes, Plan};

/// About what it takes for each operation to check a plan and write it out.
const FINISHING: Duration = Duration::from_nanos(1000);

/// A shop to plan, and the earlier schedule that its plan continues, if there is one.
pub struct Task {
    shop: Arc<Shop>,
    earlier: Option<Earlier>,
    began: Option<Instant>,
}

impl Task {
    /// Planning from the beginning.
    pub fn new(shop: Shop) -> Self {
        Self { shop: shop.into(), earlier: None, began: None }
    }

    /// Re-planning: what `schedule` starts before `now` is kept.
    pub fn keeping(mut shop: Shop, schedule: &Source, now: Now) -> Result<Self, Error> {
        let earlier = Some(Earlier::read(&mut shop, schedule, now)?);
        Ok(Self { shop: shop.into(), earlier, began: None })
    }

    /// Planning from the beginning, to a result that is no worse than `schedule`. If that
    /// has faults, its machines and its order are followed.
    pub fn improving(mut shop: Shop, schedule: &Source) -> Result<Self, Error> {
        let earlier = Some(Earlier::read_whole(&mut shop, schedule)?);
        Ok(Self { shop: shop.into(), earlier, began: None })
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
        let (earlier, instance) = (self.earlier.as_ref(), self.shop.instance());
        let began = self.began.unwrap_or_else(Instant::now);
        let policy = Some(solver.name_for(&self.shop, notes).to_owned());
        let replan = earlier.map(|earlier| earlier.replan(&self.shop, notes)).transpose()?;
        let finishing = FINISHING * instance.operations().len() as u32;
        let solver = &solver.solver.clone().reserving(began.elapsed() + finishing);
        Ok(Plan {
            solution: solve_checked(&self.shop, solver, replan.as_ref(), cancelled, on_value)?,
            shop: self.shop.clone(),
            policy,
            now: earlier.and_then(|earlier| earlier.now),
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
    let (instance, solver) = (shop.instance(), solver.clone().ignoring_job_order(shop.has_names()));
    let solution = match replan {
        Some(replan) => solver.replan_watched(replan, cancelled, on_value),
        None => solver.solve_watched(instance, cancelled, on_value),
    }?;
    require_feasible(shop, &solution.schedule).map(|()| solution)
}

pub(crate) fn require_feasible(shop: &Shop, schedule: &Schedule) -> Result<(), Error> {
    if shop.calendar_end().is_some_and(|end| schedule.ends().iter().any(|&done| done > end)) {
        let cause = "the calendar leaves too little room to work: its shifts end before this plan does, \
             though a search may find one that fits";
        return Err(Error::Invalid(cause.to_owned()));
    }
    let faults = check(shop.instance(), &schedule.placements(shop.instance()));
    faults.into_iter().next().map_or(Ok(()), |fault| Err(Error::Infeasible(fault.into())))
}
