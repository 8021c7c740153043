//! Flags that several commands share, and the libraries' settings that they become.
//!
//! | Module | Job |
//! | --- | --- |
//! | `shop`, `tables` | Which shop to read, and how to read its tables |
//! | `solver` | The rule or the model, and how hard it tries |
//! | `training` | The settings of a training run |
//! | `service` | Where, and to whom, a learner or a sweep is open |
//! | `token` | The secret that a learner and its actors share |
//! | `output_files` | Where plans and charts go |
//! | `values` | Parsers of single values, such as durations, names and addresses |

pub mod output_files;
pub mod service;
pub mod shop;
pub mod solver;
pub mod tables;
pub mod token;
pub mod training;
pub mod values;
