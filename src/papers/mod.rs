//! The papers' experiments, computed afresh. Each paper's module has `CITATION` and `run(&mut Report)`.

mod caforio_imperiale;
mod elastodynamics;
mod fournier;
mod gu_shen;
mod presentation;
pub(crate) mod report;
mod resample;
mod stopwatch;
mod toivanen_wolfmayr;
mod zlotnik;

use base::error::{Control, Error, Result};
use report::{Claim, Report, Verdict};
use std::path::Path;

/// A paper whose results can be reproduced.
pub(crate) struct Paper {
    module: &'static str,
    citation: &'static str,
    run: fn(&mut Report) -> Result<()>,
}

macro_rules! papers {
    ($($module:ident),*) => {
        [$(Paper { module: stringify!($module), citation: $module::CITATION, run: $module::run }),*]
    };
}

pub(crate) const PAPERS: &[Paper] =
    &papers![caforio_imperiale, zlotnik, toivanen_wolfmayr, fournier, gu_shen, elastodynamics];

impl Paper {
    /// Its name on the command line, and its folder's.
    pub fn name(&self) -> String {
        self.module.replace('_', "-")
    }

    /// Runs the experiments into the paper's folder under `root`.
    ///
    /// One that breaks off becomes a failed claim, so that the page keeps what came before it.
    pub fn reproduce(&self, root: &Path, full: bool) -> Result<Vec<Claim>> {
        let mut report = Report::create(&root.join(self.name()), full)?;
        if let Err(error) = (self.run)(&mut report) {
            log::error!("{error}");
            report.claim("Not in the paper", "The experiments run to their end", error.cause(), Verdict::Fails);
        }
        report.write_page(self.citation)?;
        Ok(report.claims)
    }
}

/// Writes the `README.md` of `root`, which links every paper's page there, from this run or an earlier one.
pub(crate) fn write_index(root: &Path) -> Result<()> {
    let row = |paper: &Paper| {
        let name = paper.name();
        let page = std::fs::read_to_string(root.join(&name).join("README.md")).ok()?;
        Some(vec![format!("[{name}]({name}/README.md)"), paper.citation.into(), report::headline(&page)?.into()])
    };
    let header = ["Page", "Paper", "Verdicts"].map(String::from).to_vec();
    let table = presentation::markdown_table(&[vec![header], PAPERS.iter().filter_map(row).collect()].concat());
    let path = root.join("README.md");
    std::fs::write(&path, format!("{INDEX_TITLE}\n\n{table}\n\n{LEGEND}\n"))
        .map_err(|cause| Error::writing(&path, cause))
}

const LEGEND: &str = "A claim *holds in part* if we meet only some of it, or meet it once a misprint is corrected. It is \
    *not reproduced* if we get another result, and *the paper is wrong* only where that is proved. A weakness that the \
    paper reports and our implementation lacks is *not seen*. A *timing* depends on the machine, and decides nothing. \
    *FAILS* means that our own solver is off, and only that makes the command fail.";

const INDEX_TITLE: &str = "# The papers' results, computed afresh";

/// Makes `root` ready. A `README.md` there that is not our index is the user's, and must not be replaced.
pub(crate) fn prepare_folder(root: &Path) -> Result<()> {
    let index = root.join("README.md");
    if std::fs::read(&index).is_ok_and(|text| !text.is_empty() && !text.starts_with(INDEX_TITLE.as_bytes())) {
        let cause = format!("the index page would overwrite {}", index.display());
        return Err(Error::input(cause, "choose another folder").controlled_by(&[Control::Folder]));
    }
    std::fs::create_dir_all(root).map_err(|cause| Error::creating(root, cause))
}
