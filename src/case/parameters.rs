//! A case's `parameters`: constants that may use each other, in any order.

use super::document::{Document, Entries};
use super::formula::Fault;
use super::schema;
use super::scope::{Scope, Value};
use crate::error::Result;
use std::collections::HashMap;
use std::path::Path;

const MOST_PARAMETERS: usize = 1000;

/// The names of the parameters of a case file.
pub(crate) fn parameter_names(path: &Path) -> Result<Vec<String>> {
    let document = Document::load(path)?;
    let entries = document.read(document.root::<schema::Case>())?.parameters;
    Ok(document.named(&entries)?.into_iter().map(|entry| entry.0).collect())
}

/// Defines every parameter in `scope`, each after those that it uses.
pub(super) fn settle(scope: &mut Scope, entries: &Entries<Value>) -> Result<()> {
    let document = scope.document;
    document.limit(entries.0.iter().map(|entry| entry.0), MOST_PARAMETERS, "parameters")?;
    let entries = document.named(entries)?;
    entries.iter().try_for_each(|(name, key, _)| scope.check_name(name, *key))?;
    let values: HashMap<_, _> = entries.iter().map(|(name, _, value)| (name.as_str(), *value)).collect();
    for (name, ..) in &entries {
        // Each of these waits for the next.
        let mut chain = vec![name.clone()];
        while let Some(name) = chain.last() {
            let value = values[name.as_str()];
            match scope.parse(value, &[])? {
                Ok(quantity) => scope.parameters.extend(chain.pop().map(|name| (name, quantity))),
                Err(Fault { unknown: Some(other), .. }) if values.contains_key(other.as_str()) => {
                    if let Some(start) = chain.iter().position(|name| *name == other) {
                        let cause = format!("these parameters form a cycle: {}", chain[start..].join(", "));
                        let remedy = "give one of them a value that does not lead back to itself";
                        return Err(document.refuse(values[other.as_str()], cause, remedy));
                    }
                    chain.push(other);
                }
                Err(fault) => return Err(scope.locate(value, fault, values.keys().copied())),
            }
        }
    }
    Ok(())
}
