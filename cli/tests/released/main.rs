//! Uses every Rust item that a release has documented, as a program written against it would.
//!
//! Most of this is checked by the compiler and never runs: it stops compiling when a path, a
//! signature, a field, a variant or a trait goes away. Add to it at a release, and remove nothing.

#![allow(dead_code, reason = "the functions only have to compile")]

use std::borrow::Cow;
use std::collections::HashMap;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::num::{NonZeroU64, NonZeroUsize};
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use jssp_common::formats::{
    Column, DateOrder, Decimal, Dialect, Field, InputFormat, InvalidDecimal, InvalidLocalTime,
    InvalidShop, JobBuilder, Label, LocalTime, OperationBuilder, PLAN_SHEET, ReadError,
    ReadOptions, Rows, ScheduleFile, Setting, Shop, ShopBuilder, Source, Unit, parse_shop,
    read_best_known, read_bytes, read_shop, read_text, shop_files, spreadsheet_text,
    write_standard,
};
use jssp_common::{
    ActionSet, Calendar, Candidate, Canonical, Changeover, Constraint, Family, FamilyId, Fault,
    Instance, InvalidInstance, InvalidSize, Job, JobId, KnownBounds, MAX_OPERATIONS, MAX_TIME,
    MachineId, MachineStart, Objective, Operation, OperationId, Placement, Rest, Rng, Rule,
    Schedule, Simulator, Size, StartState, Stop, Stream, Time, UnknownName, Value, Weight, check,
    known_bounds, lower_bound, objective_bound, taillard, taillard_names, workload_bound,
    write_atomically,
};
use jssp_policy::{Model, ModelError};
use jssp_solver::{
    Disturbances, Method, Outcomes, Policy, Reconciled, Replan, ReplanError, Simulation,
    SimulationError, Solution, SolveError, Solver,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Stands for a value of any type, in code that never runs.
fn any<T>() -> T {
    unreachable!()
}

/// The traits that a type has without asking, and can lose without notice.
trait Shareable: Send + Sync + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + UnwindSafe + RefUnwindSafe> Shareable for T {}

/// Each function takes arguments of these types, and returns that type.
macro_rules! calls {
    ($($($function:ident)::+ ($($argument:ty),*) -> $result:ty;)*) => {
        $(let _: $result = $($function)::+($(any::<$argument>()),*);)*
    };
}

/// The call returns some type that has this trait.
macro_rules! returns {
    ($call:expr => $($bound:tt)+) => {{
        #[allow(clippy::extra_unused_lifetimes)]
        fn check<'a>(_: impl $($bound)+) {}
        check($call);
    }};
}

/// The type has these traits.
macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        check::<$type>();
    }};
}

/// The struct or variant has at least these fields.
macro_rules! fields {
    ($($name:ident)::+ { $($field:ident: $type:ty),* }) => {
        #[allow(irrefutable_let_patterns)]
        if let $($name)::+ { $($field,)* .. } = any() {
            $(let _: $type = $field;)*
        }
    };
}

/// The struct or variant has exactly these fields, so that a program can build one.
macro_rules! all_fields {
    ($($name:ident)::+ { $($field:ident: $type:ty),* }) => {
        let _ = $($name)::+ { $($field: any::<$type>()),* };
    };
}

mod common;
mod formats;
mod policy;
mod solver;

/// Each of `names` must still parse, and print as itself.
#[track_caller]
fn assert_names<T: FromStr<Err: Debug> + Display>(names: &str) {
    for name in names.split(' ') {
        assert_eq!(name.parse::<T>().unwrap().to_string(), name);
    }
}

#[test]
fn every_released_name_of_a_choice_still_means_that_choice() {
    assert_names::<Rule>("spt lpt mwkr mor fdd-mwkr fdd-mwkr-paper fifo random edd atc");
    assert_names::<ActionSet>("all active non-delay ready");
    assert_names::<Objective>("makespan tardiness late-jobs flow-time");
    assert_names::<InputFormat>("standard taillard json table fjs");
    assert_names::<Family>("uniform two-stage flow uneven reentrant bottleneck skewed packed");
    assert_names::<Constraint>(
        "alternatives waits assemblies changeovers breaks stops releases due-dates weights",
    );
}
