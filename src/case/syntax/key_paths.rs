//! The keys and indices that lead to each position of a RON text, such as `regions[1].material.density`.

use super::spelling::{DEEPEST, verbatim_len};
use std::ops::Range;

/// The most characters of one name that a path shows.
const LONGEST_NAME: usize = 100;

/// One step of a path.
#[derive(Clone)]
enum Step {
    Index(usize),
    /// Where the key is in the text.
    Key(Range<usize>),
    /// Within a struct or a map, but before the entry's colon.
    Unnamed,
}

/// The text from `start` to the next stretch has the path of the stretch `parent`, and then `step`.
#[derive(Clone)]
struct Stretch {
    start: usize,
    parent: Option<usize>,
    step: Step,
}

/// Made from brackets, commas and colons alone, so it serves a text with mistakes too.
pub(super) struct KeyPaths(Vec<Stretch>);

impl KeyPaths {
    pub fn new(text: &str) -> Self {
        let mut stretches = vec![Stretch { start: 0, parent: None, step: Step::Unnamed }];
        let (mut end, mut word, mut depth) = (0, 0..0, 0);
        while let Some(first) = text[end..].chars().next().filter(|_| depth <= DEEPEST) {
            let (rest, start) = (&text[end..], end);
            let word_len = || rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            end += verbatim_len(rest).unwrap_or_else(|| word_len().max(first.len_utf8()));
            let Stretch { parent, step, .. } = stretches[stretches.len() - 1].clone();
            let (parent, step) = match (first, parent, step) {
                ('(' | '{' | '[', ..) => {
                    depth += 1;
                    (Some(stretches.len() - 1), if first == '[' { Step::Index(0) } else { Step::Unnamed })
                }
                (')' | '}' | ']', Some(outer), _) => {
                    depth -= 1;
                    (stretches[outer].parent, stretches[outer].step.clone())
                }
                (',', _, Step::Index(index)) => (parent, Step::Index(index + 1)),
                (',', ..) => (parent, Step::Unnamed),
                (':', Some(_), Step::Unnamed) => (parent, Step::Key(word.clone())),
                _ => {
                    if first.is_alphanumeric() || first == '_' || first == '"' {
                        word = start..end;
                    }
                    continue;
                }
            };
            stretches.push(Stretch { start: end, parent, step });
        }
        Self(stretches)
    }

    /// The path of byte `offset` in the `text` that this was made from. `None` outside the value of any key.
    pub fn at(&self, text: &str, offset: usize) -> Option<String> {
        let own = &self.0[self.0.partition_point(|stretch| stretch.start <= offset) - 1];
        let outwards = Vec::from_iter(std::iter::successors(Some(own), |stretch| Some(&self.0[stretch.parent?])));
        let path = String::from_iter(outwards.iter().rev().map(|stretch| match &stretch.step {
            Step::Index(index) => format!("[{index}]"),
            Step::Key(key) => format!(".{:.LONGEST_NAME$}", text[key.clone()].trim_matches('"')),
            Step::Unnamed => String::new(),
        }));
        (!path.is_empty()).then(|| path.trim_start_matches('.').to_owned())
    }
}
