//! Tests of the program and the library from outside. They share one binary, so that they link once.

mod accuracy;
mod allocation;
mod analyse;
mod bad_input;
mod determinism;
mod grids;
mod in_memory;
mod inputs;
mod layers;
mod limits;
mod loads;
mod long_runs;
mod mixing;
mod npz;
mod output;
mod precision;
mod properties;
mod ranks;
mod released_api;
mod reproduce;
mod solve;
mod spelling;
mod stability;
mod support;
mod sweep;
mod tissue;
