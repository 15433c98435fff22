//! LS-DYNA's `*NODE` and `*LOAD_NODE_POINT` cards, in the units and axes of Duke's `fem` scripts.
//!
//! Those are cm and dyne, with lateral = +y, elevation = −x and depth = −z. What is returned is in SI
//! units, with lateral = x, elevation = y and depth = z.

use crate::reading::flaw::{Flaw, push, room_for, unreadable};
use crate::reading::stream::MOST_BYTES;
use crate::reading::text::{self, TextFile};
use base::error::Result;
use std::collections::HashMap;
use std::path::Path;

const CM_PER_METRE: f64 = 100.0;
const DYNE_PER_NEWTON: f64 = 1e5;

/// A force at a point.
#[derive(Clone, Copy)]
pub struct PointLoad {
    pub position: [f64; 3],
    pub force: [f64; 3],
}

/// The loads on a mesh.
pub struct Deck {
    pub loads: Vec<PointLoad>,
    /// The least and the greatest coordinates of the mesh.
    pub extent: [[f64; 3]; 2],
    /// About the most memory that reading the files took.
    pub peak_bytes: usize,
}

/// A kind of card. Its first four fields must be given.
struct Card {
    keywords: &'static [&'static str],
    fields: &'static str,
    /// The columns of each field, on a line without commas.
    widths: &'static [usize],
}

const NODE: Card = Card { keywords: &["*NODE"], fields: "id, x, y, z", widths: &[8, 16, 16, 16, 8, 8] };
const LOAD: Card =
    Card { keywords: &["*LOAD_NODE_POINT", "*LOAD_NODE"], fields: "node, direction, curve, force", widths: &[10; 8] };

fn to_our_axes([x, y, z]: [f64; 3]) -> [f64; 3] {
    [y, 0.0 - x, 0.0 - z]
}

pub fn read(nodes: &Path, loads: &Path) -> Result<Deck> {
    let open = |path| TextFile::open(path, MOST_BYTES, "an LS-DYNA keyword file");
    let no_memory = |flaw: Flaw| flaw.in_file(loads, "");
    let (load_file, mut cards, mut curve) = (open(loads)?, Vec::new(), None);
    LOAD.each_in(&load_file, |line, node, [direction, this_curve, size, system]| {
        let refuse = |cause: String, remedy| Err(load_file.refuse(line, cause, remedy));
        if ![1.0, 2.0, 3.0].contains(&direction) {
            return refuse(format!("a load has direction {direction}"), "only forces along 1, 2 and 3 are supported");
        } else if system != 0.0 {
            return refuse(format!("a load is in coordinate system {system}"), "give it in the global system, 0");
        } else if *curve.get_or_insert(this_curve) != this_curve {
            let remedy = "give each curve's loads a file and a `PointLoads` source of their own, with its `pulse`";
            return refuse("the loads follow more than one curve".into(), remedy);
        }
        let force = [1.0, 2.0, 3.0].map(|axis| if axis == direction { size / DYNE_PER_NEWTON } else { 0.0 });
        push(&mut cards, (line, node, to_our_axes(force))).map_err(no_memory)
    })?;

    let mut positions = HashMap::<u64, Option<[f64; 3]>>::new();
    positions.try_reserve(cards.len()).map_err(|_| no_memory(Flaw::no_memory(size_of_val(cards.as_slice()))))?;
    positions.extend(cards.iter().map(|card| (card.1, None)));
    let (node_file, mut extent) = (open(nodes)?, [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]]);
    NODE.each_in(&node_file, |line, node, [x, y, z, _]| {
        let position = to_our_axes([x, y, z].map(|x| x / CM_PER_METRE));
        for a in 0..3 {
            (extent[0][a], extent[1][a]) = (extent[0][a].min(position[a]), extent[1][a].max(position[a]));
        }
        match positions.get_mut(&node).and_then(|known| known.replace(position)) {
            Some(_) => Err(node_file.refuse(line, format!("node {node} is given twice"), "remove one")),
            None => Ok(()),
        }
    })?;
    let mut loads = room_for(cards.len()).map_err(no_memory)?;
    let tables = size_of_val(cards.as_slice()) + positions.capacity() * size_of::<(u64, Option<[f64; 3]>)>();
    for (line, node, force) in cards {
        let Some(position) = positions[&node] else {
            let cause = format!("node {node} is not in {}", nodes.display());
            return Err(load_file.refuse(line, cause, "give the mesh for which the loads were made"));
        };
        loads.push(PointLoad { position, force });
    }
    let peak_bytes = load_file.text.len() + node_file.text.len() + tables + size_of_val(loads.as_slice());
    Ok(Deck { loads, extent, peak_bytes })
}

impl Card {
    /// Visits each card of this kind with its line, its node and its next four fields.
    fn each_in<'a>(
        &self,
        file: &'a TextFile,
        mut visit: impl FnMut(&'a str, u64, [f64; 4]) -> Result<()>,
    ) -> Result<()> {
        let is_card = |line: &&str| !line.is_empty() && !line.trim_start().starts_with('$');
        let lines = file.text.lines().map(str::trim_end).filter(is_card);
        let keyword = |line: &str| {
            let word = line.trim_start().strip_prefix('*')?.split([' ', '\t', ',']).next()?;
            Some(format!("*{}", word.to_uppercase()))
        };
        let keywords: Vec<_> = lines.clone().filter_map(keyword).collect();
        if !keywords.iter().any(|found| self.keywords.contains(&found.as_str())) {
            let remedy = "`nodes` is the mesh, as in nodes.dyn, and `loads` the forces, as in PointLoads.dyn";
            return Err(unreadable(&file.path, format!("it has no `{}` keyword", self.keywords[0]), remedy));
        } else if !keywords.iter().any(|found| found == "*END") {
            let remedy = "copy it again; if it is whole, add `*END` as its last line";
            return Err(unreadable(&file.path, "it has no `*END`, so it may be truncated", remedy));
        }
        let (mut is_wanted, mut count) = (false, 0);
        for line in lines {
            match keyword(line).as_deref() {
                Some("*END") => break,
                Some(found) => {
                    is_wanted = self.keywords.contains(&found);
                    // To skip these would lose loads, or leave nodes in the wrong place.
                    let family = &self.keywords[0][..5];
                    if !is_wanted && (found.starts_with(family) || found.starts_with("*INCLUDE")) {
                        let remedy = format!("write it out as `{}` cards, or remove it", self.keywords[0]);
                        return Err(file.refuse(line, format!("`{found}` is not supported"), remedy));
                    }
                }
                None if is_wanted => {
                    let (node, fields) = self.parse(file, line)?;
                    visit(line, node, fields)?;
                    count += 1;
                }
                None => {}
            }
        }
        match count {
            0 => Err(unreadable(
                &file.path,
                format!("`{}` has no cards", self.keywords[0]),
                "check that it is the right file",
            )),
            _ => Ok(()),
        }
    }

    fn parse(&self, file: &TextFile, line: &str) -> Result<(u64, [f64; 4])> {
        let refuse =
            |part, cause: String| file.refuse(part, cause, format!("write `{}`, with decimal points", self.fields));
        let cells: Vec<_> = match line.contains(',') {
            true => line.trim_end_matches(',').split(',').map(str::trim).collect(),
            false => self.columns(line).unwrap_or_else(|| line.split_whitespace().collect()),
        };
        if !(4..=self.widths.len()).contains(&cells.len()) || cells[..4].contains(&"") {
            let given = cells.iter().filter(|cell| !cell.is_empty()).count();
            return Err(refuse(line, format!("this card has {given} fields")));
        }
        let node = cells[0].parse().map_err(|_| refuse(cells[0], format!("`{}` is not a node's number", cells[0])))?;
        let mut fields = [0.0; 4];
        for (field, &cell) in fields.iter_mut().zip(&cells[1..]).filter(|(_, cell)| !cell.is_empty()) {
            *field = text::number(cell).ok_or_else(|| refuse(cell, format!("`{cell}` is not a number")))?;
        }
        Ok((node, fields))
    }

    /// The fields of a line in the fixed format, if it is in that format.
    fn columns<'a>(&self, mut line: &'a str) -> Option<Vec<&'a str>> {
        let mut cells = Vec::new();
        for &width in self.widths {
            let (cell, rest) = line.split_at_checked(width.min(line.len()))?;
            cells.push(cell.trim());
            line = rest;
        }
        cells.iter().all(|cell| cell.is_empty() || text::number(cell).is_some()).then_some(cells)
    }
}
