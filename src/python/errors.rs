//! The crate's errors and warnings, as Python's.

use base::error::{Control, Error, ErrorKind};
use base::readable::quantity;
use log::{Level, LevelFilter, Log, Metadata, Record};
use pyo3::prelude::*;
use runtime::simulation::available_memory;

pyo3::import_exception!(elastofft._errors, InputError);
pyo3::import_exception!(elastofft._errors, RunError);

/// The exception that stands for an error.
pub(super) fn raised(error: Error) -> PyErr {
    let error = error.naming_controls(keyword);
    let place =
        error.place().map(|at| (at.file().display().to_string(), at.line(), at.column(), at.key.clone(), at.excerpt()));
    let tag = error.tag().map(String::from);
    let arguments = (error.cause().to_owned(), error.remedy().to_owned(), error.to_string(), place, tag);
    if error.kind() == ErrorKind::Input { InputError::new_err(arguments) } else { RunError::new_err(arguments) }
}

/// The argument that makes a choice: the command's flag, as a keyword.
pub(super) fn keyword(control: Control) -> String {
    match control {
        Control::Frames => "frames=False".into(),
        Control::Window => "from_= and to=".into(),
        _ => crate::cli::flag(control).replace("--", "").replace('-', "_") + "=",
    }
}

/// Refuses an array for which there is no room. Where the system promises more than it has, filling one is fatal.
#[pyfunction]
pub(super) fn require_memory(what: &str, bytes: f64) -> PyResult<()> {
    /// Asking the system takes longer than filling this much.
    const SMALL: f64 = 64e6;
    let Some(available) = (bytes > SMALL).then(available_memory).flatten().filter(|&available| bytes > available)
    else {
        return Ok(());
    };
    let [bytes, available] = [bytes, available].map(|size| quantity(size, "B"));
    let cause = format!("{what} would take {bytes} of memory, but {available} is available");
    Err(raised(Error::input(cause, "use fewer values")))
}

struct Warnings;

impl Log for Warnings {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() <= Level::Warn && metadata.target().starts_with("elastofft")
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            let texts = [record.args().to_string()];
            Python::attach(|py| {
                let warned = py.import("elastofft._errors").and_then(|errors| errors.call_method1("warn", (texts,)));
                warned.map(drop).unwrap_or_else(|error| error.write_unraisable(py, None));
            });
        }
    }

    fn flush(&self) {}
}

/// Sends what the crate logs to `warnings`. The command, which has a logger of its own, never comes here.
pub(super) fn forward_warnings() {
    if log::set_logger(&Warnings).is_ok() {
        log::set_max_level(LevelFilter::Warn);
    }
}
