//! Prints `log` messages on stderr, down to the level that `RUST_LOG` gives.

use log::{Level, LevelFilter, Log, Metadata, Record};
use std::io::Write;

/// Each entry of `RUST_LOG`: the start of a module's path, and its level.
struct Logger(Vec<(String, LevelFilter)>);

impl Logger {
    /// `setting` is a list such as `warn,elastofft_case=debug`. A module without a level shows everything.
    fn new(setting: &str) -> Self {
        let entry = |text: &str| match text.split_once('=') {
            Some((module, level)) => Some((module.into(), level.parse().ok()?)),
            None => Some(text.parse().map_or((text.into(), LevelFilter::Trace), |level| (String::new(), level))),
        };
        let entries = setting.split(',').map(str::trim).filter(|text| !text.is_empty()).filter_map(entry);
        Self([(String::new(), LevelFilter::Info)].into_iter().chain(entries).collect())
    }
}

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        let (target, level) = (metadata.target(), metadata.level());
        let closest = self.0.iter().filter(|entry| target.starts_with(&entry.0)).max_by_key(|entry| entry.0.len());
        // A command never fails without saying why.
        target.starts_with("elastofft") && (level == Level::Error || closest.is_some_and(|entry| level <= entry.1))
    }

    fn log(&self, record: &Record) {
        let label = match record.level() {
            Level::Error => "error: ",
            Level::Warn => "warning: ",
            Level::Info => "",
            Level::Debug | Level::Trace => "debug: ",
        };
        if self.enabled(record.metadata()) {
            _ = writeln!(std::io::stderr(), "{label}{}", record.args());
        }
    }

    fn flush(&self) {}
}

pub(crate) fn install() {
    let logger = Logger::new(&std::env::var("RUST_LOG").unwrap_or_default());
    let most = logger.0.iter().map(|entry| entry.1).fold(LevelFilter::Info, Ord::max);
    if log::set_boxed_logger(Box::new(logger)).is_ok() {
        log::set_max_level(most);
        log::debug!("elastofft {}, with {} instructions", env!("CARGO_PKG_VERSION"), base::simd::Simd::detect().name());
    }
}
