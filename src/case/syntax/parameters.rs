//! A case's `parameters`: constants that may use each other, in any order.

use super::document::{Document, Entries};
use super::formula::Fault;
use super::mention::User;
use super::scope::Scope;
use super::spelling::nearest;
use super::value::Value;
use base::error::{Error, Result};
use std::collections::HashMap;

const MOST_PARAMETERS: usize = 1000;

impl<'a> Scope<'a> {
    /// The scope of a document with these parameters, in `dimension` coordinates.
    pub fn new(document: &'a Document, dimension: usize, parameters: &Entries<Value>) -> Result<Self> {
        let mut scope = Self::empty(document, dimension);
        settle(&mut scope, parameters)?;
        Ok(scope)
    }
}

/// Defines every parameter in `scope`, each after those that it uses.
fn settle(scope: &mut Scope, entries: &Entries<Value>) -> Result<()> {
    let document = scope.document;
    document.limit(entries.0.iter().map(|entry| entry.0), MOST_PARAMETERS, "parameters")?;
    let entries = document.named(entries)?;
    entries
        .iter()
        .try_for_each(|(name, key, _)| scope.check_name(name).map_err(|error| error.at(&document.place(*key))))?;
    let values: HashMap<_, _> = entries.iter().map(|(name, _, value)| (name.as_str(), *value)).collect();
    for (name, ..) in &entries {
        // Each of these waits for the next.
        let mut chain = vec![name.clone()];
        while let Some(name) = chain.last() {
            let value = values[name.as_str()];
            match scope.parse(value, &[], User::Parameter(name.clone()))? {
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

/// `document` with the values of some parameters replaced. Each override is a name and a formula.
pub fn overridden(document: &Document, parameters: &Entries<Value>, overrides: &[(&str, &str)]) -> Result<Document> {
    let parameters = document.named(parameters)?;
    let names = || parameters.iter().map(|(name, ..)| name.as_str());
    if let Some((unknown, _)) = overrides.iter().find(|(name, _)| !names().any(|known| known == *name)) {
        let remedy = match nearest(unknown, names()) {
            Some(known) => format!("did you mean `{known}`?"),
            None if parameters.is_empty() => "it has no `parameters`: add one, and use it where the value is".into(),
            None => format!("its parameters are: {}", names().collect::<Vec<_>>().join(", ")),
        };
        return Err(Error::input(
            format!("cannot set `{unknown}`: {} has no such parameter", document.path.display()),
            remedy,
        ));
    }
    let mut text = document.text.to_string();
    for (name, _, value) in parameters.iter().rev() {
        if let Some((_, formula)) = overrides.iter().rfind(|(set, _)| set == name) {
            text.replace_range(document.span(*value), &format!("{:?}", formula.trim()));
        }
    }
    Ok(Document::new(&document.path, &text))
}
