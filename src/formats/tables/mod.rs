//! Tables in text: those that people type or save from a spreadsheet, and the CSV files of a run.

mod cells;
pub mod csv;
mod headings;
pub mod series;
pub mod settings;
