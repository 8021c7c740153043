//! The old home of [`jssp_charts::Escaped`] and its neighbours.

pub use jssp_charts::{Escaped, shortened, text_width}; // TRANSITIONAL
