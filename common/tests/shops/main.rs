//! Shops with every constraint: the simulator, the checker and the bounds against slow definitions.

mod checking;
mod dispatching;
mod resuming;
mod samples;
