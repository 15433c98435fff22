//! The progress bar of a run.

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::time::{Duration, Instant};

/// Without a terminal, as in a batch job, progress is a line this often.
const LOG_INTERVAL: Duration = Duration::from_secs(30);

/// Shows how far a run has come, until it is dropped.
pub(crate) struct Meter {
    bar: ProgressBar,
    /// What is counted, and what stands between the count and the total.
    words: [&'static str; 2],
    /// When progress was last logged. `None` before the first step.
    logged: Option<Instant>,
}

impl Meter {
    pub fn new(is_static: bool, is_hidden: bool) -> Self {
        let words @ [unit, of] = if is_static { ["iteration", " of about "] } else { ["step", "/"] };
        let style = ProgressStyle::with_template(&format!("{{wide_bar}} {unit} {{pos}}{of}{{len}}, {{eta}} left"));
        let bar = if is_hidden { ProgressBar::hidden() } else { ProgressBar::new(1) };
        Self { bar: bar.with_style(style.unwrap_or(ProgressStyle::default_bar())), words, logged: None }
    }

    pub fn show(&mut self, done: usize, steps: usize) {
        self.bar.set_length(steps as u64);
        self.bar.set_position(done as u64);
        let logged = self.logged.get_or_insert_with(|| {
            // The steps before a checkpoint say nothing of the pace.
            self.bar.reset_eta();
            Instant::now()
        });
        if logged.elapsed() > LOG_INTERVAL && self.bar.is_hidden() {
            let [unit, of] = self.words;
            log::info!("{unit} {done}{of}{steps}, {} left", HumanDuration(self.bar.eta()));
            *logged = Instant::now();
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
