//! Shops, downtime and schedules are read exactly, or refused with the place and the cause.
//!
//! | Module | Job |
//! | --- | --- |
//! | `numeric` | The formats of the benchmark libraries |
//! | `real_shops` | `jssp-shop` and `.fjs` |
//! | `tables`, `workbooks` | CSV and xlsx, as people and their programs save them |
//! | `planners`, `dates` | Planners' tables, and their dates and calendars |
//! | `schedules` | Plans, written and read back |
//! | `hostile` | Damaged files, and files past the limits |
//! | `goldens` | What each fixture is read as |
//! | `reading`, `xlsx` | What the tests share: reading a shop, and writing a workbook |

mod dates;
mod goldens;
mod hostile;
mod numeric;
mod planners;
mod reading;
mod real_shops;
mod schedules;
mod tables;
mod workbooks;
mod xlsx;
