//! What gaps are measured from.

use crate::store::TestInstance;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reference {
    LowerBound,
    Searched,
    BestKnown,
    BestFound,
    /// The best found by any of several sweeps side by side.
    BestFoundInSweeps,
}

impl Reference {
    /// The one that is stored with `instance`.
    pub fn of(instance: &TestInstance) -> Self {
        match instance {
            TestInstance { is_known: true, .. } => Self::BestKnown,
            TestInstance { is_searched: true, .. } => Self::Searched,
            _ => Self::LowerBound,
        }
    }

    /// Whether it depends on the policies that are compared.
    pub fn is_best_found(self) -> bool {
        matches!(self, Self::BestFound | Self::BestFoundInSweeps)
    }

    /// Its name in the figures' file names and in `results.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::LowerBound => "lower-bound",
            Self::Searched => "searched",
            Self::BestKnown => "best-known",
            Self::BestFound | Self::BestFoundInSweeps => "best-found",
        }
    }

    /// The words that follow "gap to" in a title.
    pub fn words(self) -> &'static str {
        match self {
            Self::LowerBound => "the computed lower bound",
            Self::Searched => "a searched schedule",
            Self::BestKnown => "the best known makespan",
            Self::BestFound => "the best found in this sweep",
            Self::BestFoundInSweeps => "the best found in these sweeps",
        }
    }

    pub fn explanation(self) -> &'static str {
        match self {
            Self::LowerBound => {
                "The bound is weakest where jobs about equal machines, which inflates every \
                 policy's gap there. Compare policies on one size, not one size with another."
            }
            Self::Searched => {
                "The reference is the schedule that a search of test.reference_iterations moves \
                 made of each instance. It does not depend on the sweep's runs."
            }
            Self::BestKnown => {
                "The reference is the best published value of each instance, or the one in test.bounds."
            }
            Self::BestFound => {
                "The reference is the best schedule that any finished model or any rule of \
                 this sweep made of each instance. No bound distorts it, but it means nothing \
                 outside this sweep."
            }
            Self::BestFoundInSweeps => {
                "The reference is the best schedule that any finished model or any rule of \
                 these sweeps made of each instance. It means nothing outside this report."
            }
        }
    }
}
