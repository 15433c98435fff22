//! What a paper's experiments leave behind: tables, figures and a page of verdicts.

use base::error::{Error, Result};
use formats::csv::CsvWriter;
use formats::plot::Figure;
use std::fmt::Write;
use std::path::{Path, PathBuf};

/// How our result stands to a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Holds,
    /// Only some of the claim holds, or it does once a misprint is corrected. The result says which.
    InPart,
    /// The paper reports a weakness that our implementation does not show.
    NotSeen,
    /// We follow the paper and get another result, but cannot prove the paper wrong.
    NotReproduced,
    /// Our own solver is off, or an experiment broke off. Only this fails the command.
    Fails,
    /// The paper is wrong as printed, and an identity, a bound or a counterexample proves it.
    Misprint,
    /// A timing, which depends on the machine and decides nothing.
    Timing,
}

impl Verdict {
    const ALL: [Self; 7] =
        [Self::Holds, Self::InPart, Self::NotSeen, Self::NotReproduced, Self::Fails, Self::Misprint, Self::Timing];

    pub fn of(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }

    /// For an observation of the paper's. Unless our solver `is_sound` there, missing it is our failure.
    pub fn of_observation(holds: bool, is_sound: bool) -> Self {
        match (is_sound, holds) {
            (true, true) => Self::Holds,
            (true, false) => Self::NotReproduced,
            (false, _) => Self::Fails,
        }
    }

    /// A misprint that the result does not bear out is our failure.
    pub fn misprint_if(is_shown: bool) -> Self {
        if is_shown { Self::Misprint } else { Self::Fails }
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::InPart => "holds in part",
            Self::NotSeen => "not seen",
            Self::NotReproduced => "not reproduced",
            Self::Fails => "FAILS",
            Self::Misprint => "the paper is wrong",
            Self::Timing => "timing",
        }
    }
}

/// A statement of a paper, beside what we computed.
pub(crate) struct Claim {
    /// Where the paper makes it: "Table 1".
    pub source: String,
    pub claim: String,
    pub result: String,
    pub verdict: Verdict,
}

/// The folder of one paper's results.
pub(crate) struct Report {
    folder: PathBuf,
    /// Whether to run the paper's own sizes rather than quick ones.
    pub full: bool,
    pub claims: Vec<Claim>,
    /// The page's Markdown below the verdicts.
    body: String,
}

/// A table whose rows are saved as they end, so that a long run that is cut short keeps them.
pub(crate) struct Table {
    label: Option<String>,
    header: Vec<String>,
    file: CsvWriter,
}

impl Table {
    pub fn row(&mut self, values: &[f64]) -> Result<()> {
        if let Some(label) = &self.label {
            let cell = |(name, value): (&String, &f64)| match value.fract() {
                0.0 => format!("{name} {value}"),
                _ => format!("{name} {value:.3e}"),
            };
            log::info!("{label}: {}", self.header.iter().zip(values).map(cell).collect::<Vec<_>>().join(", "));
        }
        // Counts read as 1024, not 1.024e3.
        let exact = |&value: &f64| {
            if value.fract() == 0.0 && value.abs() < 1e15 { value.to_string() } else { format!("{value:e}") }
        };
        self.file.text_row(&values.iter().map(exact).collect::<Vec<_>>())?;
        self.file.flush()
    }
}

impl Report {
    pub fn create(folder: &Path, full: bool) -> Result<Self> {
        std::fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))?;
        // An earlier run's verdicts must not stand beside this one's tables.
        let page = folder.join("README.md");
        std::fs::write(&page, format!("{HEADLINE}none, as the run has not ended\n"))
            .map_err(|cause| Error::writing(&page, cause))?;
        Ok(Self { folder: folder.to_owned(), full, claims: Vec::new(), body: String::new() })
    }

    /// Starts `name.csv`, and links it from the page. A full run logs each row as progress.
    pub fn table(&mut self, name: &str, header: &[&str]) -> Result<Table> {
        self.text(&format!("Data: [{name}.csv]({name}.csv)"));
        let file = CsvWriter::create(&self.folder.join(format!("{name}.csv")), header)?;
        Ok(Table {
            label: self.full.then(|| name.to_owned()),
            header: header.iter().map(|&name| name.into()).collect(),
            file,
        })
    }

    /// Saves `name.png`, and shows it on the page.
    pub fn figure(&mut self, name: &str, figure: &Figure) -> Result<()> {
        self.text(&format!("![{}]({name}.png)", figure.title));
        figure.save(&self.folder.join(format!("{name}.png")))
    }

    /// Adds a paragraph of Markdown to the page.
    pub fn text(&mut self, markdown: &str) {
        self.body.push_str(markdown);
        self.body.push_str("\n\n");
    }

    pub fn claim(&mut self, source: &str, claim: impl Into<String>, result: impl Into<String>, verdict: Verdict) {
        log::info!("  {source}: {}", verdict.word());
        self.claims.push(Claim { source: source.into(), claim: claim.into(), result: result.into(), verdict });
    }

    /// Writes `README.md`.
    pub fn write_page(&self, citation: &str) -> Result<()> {
        let sizes = if self.full { "full" } else { "quick" };
        let mut page = format!("# {citation}\n\n{HEADLINE}{} ({sizes} sizes)\n\n", tally(&self.claims));
        page += "| Where | The claim | Our result | Verdict |\n| --- | --- | --- | --- |\n";
        for Claim { source, claim, result, verdict } in &self.claims {
            let [claim, result] = [claim, result].map(|text| text.replace('|', "\\|"));
            _ = writeln!(page, "| {source} | {claim} | {result} | {} |", verdict.word());
        }
        let path = self.folder.join("README.md");
        std::fs::write(&path, format!("{page}\n{}\n", self.body.trim_end()))
            .map_err(|cause| Error::writing(&path, cause))
    }
}

const HEADLINE: &str = "Verdicts: ";

/// The line that sums up a written page.
pub(super) fn headline(page: &str) -> Option<&str> {
    page.lines().find_map(|line| line.strip_prefix(HEADLINE))
}

/// "holds: 9, FAILS: 1, timing: 2".
pub(crate) fn tally(claims: &[Claim]) -> String {
    let part = |verdict: Verdict| {
        let count = claims.iter().filter(|claim| claim.verdict == verdict).count();
        (count > 0).then(|| format!("{}: {count}", verdict.word()))
    };
    Verdict::ALL.into_iter().filter_map(part).collect::<Vec<_>>().join(", ")
}

/// The least-squares slope of ln y against ln x.
pub(crate) fn log_slope(points: &[(f64, f64)]) -> f64 {
    let mean = |part: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|(x, y)| part(x.ln(), y.ln())).sum::<f64>() / points.len() as f64
    };
    let (x0, y0) = (mean(&|x, _| x), mean(&|_, y| y));
    mean(&|x, y| (x - x0) * (y - y0)) / mean(&|x, _| (x - x0).powi(2))
}

/// The claims that an experiment makes at its quick size.
#[cfg(test)]
pub(super) fn claims_of(experiment: fn(&mut Report) -> Result<()>) -> Vec<Claim> {
    let folder = tempfile::tempdir().unwrap();
    let mut report = Report::create(folder.path(), false).unwrap();
    experiment(&mut report).unwrap();
    report.claims
}

#[cfg(test)]
#[track_caller]
pub(super) fn assert_verdicts(experiment: fn(&mut Report) -> Result<()>, expected: &[Verdict]) {
    let (verdicts, results): (Vec<_>, Vec<_>) =
        claims_of(experiment).into_iter().map(|claim| (claim.verdict, claim.result)).unzip();
    assert_eq!(verdicts, expected, "{results:?}");
}
