//! Tests of the program and the library from outside. They share one binary, so that they link once.

mod reproduce;
mod solve;
mod stability;
mod support;
mod tissue;
