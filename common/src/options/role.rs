//! The roles that a column of a table can have.

use std::fmt;

/// Declares [`Role`]. Users can give the roles before the semicolon, and only jssp those after it.
macro_rules! roles {
    ($($offered:ident = $name:literal,)+ ; $($inner:ident = $inner_name:literal,)+) => {
        /// What a column holds.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Role { $($offered,)+ $($inner,)+ }

        impl Role {
            /// Those that a user can give a column.
            pub const OFFERED: &[Self] = &[$(Self::$offered),+];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$offered => $name,)+
                    $(Self::$inner => $inner_name,)+
                }
            }
        }
    };
}

roles! {
    Job = "job", Step = "step", Machine = "machine", Duration = "duration", Release = "release",
    Due = "due", Weight = "weight", Product = "product", Quantity = "quantity",
    UnitTime = "unit-time", Setup = "setup", Family = "family", Wait = "wait", After = "after",
    Before = "before", Rank = "rank", Rate = "rate", BaseQuantity = "base-quantity",
    Alternative = "alternative", AlternativeTime = "alternative-time", Route = "route",
    Instance = "instance", Count = "count", Group = "group", From = "from", To = "to",
    Days = "days", Date = "date", Start = "start", End = "end", Status = "status",
    Ignore = "ignore", ;
    TimeUnit = "unit", Hours = "hours", LastDate = "last date", PauseStart = "start of the break",
    PauseEnd = "end of the break", Operation = "operation", StartAt = "start_at", EndAt = "end_at",
    Set = "set", Name = "name", BestKnown = "best_known",
}

impl Role {
    /// Whether it says something of a whole job, which its first row may say for all.
    pub fn is_of_job(self) -> bool {
        use Role::{Due, Job, Product, Quantity, Rank, Release, Weight};
        matches!(self, Job | Product | Quantity | Release | Due | Weight | Rank)
    }

    /// Whether a column to which the user gave this role is ruled out for the role `other`, when a
    /// table is being recognised by its titles.
    pub fn rivals(self, other: Self) -> bool {
        use Role::*;
        let is_of_periods = matches!(other, Start | End | Date | Days | From | To);
        match self {
            Alternative => other != Machine,
            UnitTime | Setup | Wait | Rate => other != Duration && !is_of_periods,
            Release | Due => !is_of_periods,
            _ => true,
        }
    }

    /// Whether it is a number for which a code, as under `Setup no`, must not be taken.
    pub fn is_measured(self) -> bool {
        use Role::{Due, Duration, Quantity, Release, Setup, UnitTime, Wait, Weight};
        matches!(self, Duration | UnitTime | Setup | Wait | Release | Due | Quantity | Weight)
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
