//! The formats in which a shop can be written.

jssp_core::internal::named_enum! {
    /// A way of writing a shop down.
    InputFormat, "input format" {
        /// `jobs machines`, then a line of `machine duration` pairs for each job.
        Standard = "standard",
        /// A matrix of durations, then one of machines.
        Taillard = "taillard",
        /// `jssp-shop`, or the JSON of JSPLib or of job-shop-lib.
        Json = "json",
        /// CSV, TSV or xlsx with a row per operation.
        Table = "table",
        /// Like the standard format, with a choice of machines for each operation.
        Fjs = "fjs",
    }
}
