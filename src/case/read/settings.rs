//! A case as a flat list of its settings, by which two cases are compared. Comments and layout do not count.

use super::case::Case;
use crate::syntax::settings::{Settings, flatten, unquoted};
use base::error::{Error, Result};
use std::io::{BufRead, BufReader};
use std::path::Path;

/// What a resumed run may change, or compares by value.
const FREE: [&str; 4] = ["time.end", "time.step", "time.courant", "output.checkpoint"];
const PARAMETERS: &str = "parameters.";

impl Case {
    /// All that decides the results, but for the end and the step. A file counts by its name and content,
    /// and an image from memory by its content.
    #[doc(hidden)]
    pub fn settings(&self) -> Result<Settings> {
        let mut all = Settings::new();
        flatten("", self.text(), &mut all);
        all.retain(|path, _| !FREE.iter().any(|free| path.starts_with(free)));
        let (mut unused, mut settings): (Settings, Settings) =
            all.into_iter().partition(|(path, _)| path.starts_with(PARAMETERS));

        for file in self.files() {
            let (quoted, fingerprint) = (format!("{:?}", file.to_string_lossy()), fingerprint(file)?);
            let mut mentions = settings.values_mut().filter(|value| *value == unquoted(&quoted)).peekable();
            if mentions.peek().is_some() {
                mentions.for_each(|value| value.clone_from(&fingerprint));
            } else {
                *settings.entry("the data of the images".into()).or_default() += &fingerprint;
            }
        }
        // A parameter counts only where a setting uses it, so one that just gives `end` may change.
        let mut formulas: Vec<String> = settings.values().cloned().collect();
        while let Some(formula) = formulas.pop() {
            for word in formula.split(|c: char| !c.is_alphanumeric() && c != '_') {
                if let Some((path, value)) = unused.remove_entry(&format!("{PARAMETERS}{word}")) {
                    formulas.push(value.clone());
                    settings.insert(path, value);
                }
            }
        }
        for (name, image) in &self.memory_images {
            settings.insert(format!("images.{name}"), image.fingerprint());
        }
        Ok(settings)
    }
}

fn fingerprint(path: &Path) -> Result<String> {
    let sum = || {
        let (mut file, mut hasher, mut len) = (BufReader::new(std::fs::File::open(path)?), crc32fast::Hasher::new(), 0);
        while let bytes @ [_, ..] = file.fill_buf()? {
            hasher.update(bytes);
            let read = bytes.len();
            file.consume(read);
            len += read;
        }
        Ok((len, hasher.finalize()))
    };
    let (len, sum) = sum().map_err(|cause: std::io::Error| {
        Error::input(format!("cannot read {}: {cause}", path.display()), "check the path and the permissions")
    })?;
    Ok(format!("{} ({len} bytes, CRC-32 {sum:08x})", path.file_name().unwrap_or_default().display()))
}

#[cfg(test)]
mod tests {
    use crate::{Case, Image, Sampling};
    use ndarray::array;

    #[test]
    fn an_image_from_memory_counts_by_its_content() {
        let text = r#"(domain: (x: (to: 1, elements: 1), y: (to: 1, elements: 1)), material: (shear_modulus: "mu"), time: (end: 1))"#;
        let image = |last: f64, step: f64| Image::new(array![[1.0, 2.0], [3.0, last]].view(), &[1.0, step]);
        let settings = |image| Case::parse_with_images(text, &[], &[("mu", image)]).unwrap().settings().unwrap();
        let first = settings(image(4.0, 1.0));
        assert_eq!(settings(image(4.0, 1.0)), first);
        for other in [
            image(5.0, 1.0),
            image(4.0, 2.0),
            image(4.0, 1.0).with_origin(&[0.1, 0.0]),
            image(4.0, 1.0).with_sampling(Sampling::Nearest),
        ] {
            assert_ne!(settings(other), first);
        }
    }
}
