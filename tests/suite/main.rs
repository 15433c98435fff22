//! Tests of the program and the library from outside. They share one binary, so that they link once.

mod accuracy;
mod allocation;
mod analyse;
mod bad_input;
mod determinism;
mod grids;
mod inputs;
mod long_runs;
mod output;
mod reproduce;
mod solve;
mod stability;
mod support;
mod tissue;
