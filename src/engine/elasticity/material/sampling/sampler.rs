//! Samples a medium at the elements' nodes, all properties in one pass.
//!
//! Bounds on the regions' level functions show that most elements hold one material. In the others, each node takes
//! the mixture in its own cell. An absorbing layer repeats its wall, so only its first elements are sampled.
//!
//! A held region has no material. Within an element, the nearest tissue goes on into it. An element that it fills acts
//! on nothing, and takes values that the tissue has too, so that it changes neither the step nor the penalty.

use super::interface::{length_across, structure_tensor};
use super::laminate::{CutNode, Laminate};
use super::mixture::{Ingredient, mix};
use super::partial_volume::{Cell, DIVISIONS, Portion};
use super::shares::{Candidates, Element};
use super::slots::Slots;
use super::soft_edge;
use super::values::Values;
use super::zones::Piece;
use crate::elasticity::Domain;
use crate::elasticity::material::terms::Kind;
use crate::elasticity::material::terms::symmetric::Symmetric;
use crate::elasticity::material::{Material, Medium};
use base::error::{Error, Result};
use base::sem::map::{self, Matrix};
use base::sem::{Point, indices};
use base::storage::Layout;
use std::sync::atomic::{AtomicBool, Ordering};

/// Values that differ by less than this share are the same.
pub(super) const ROUNDING: f64 = 1e-12;

/// One property along a pencil. It takes no memory until two of its values differ.
#[derive(Default)]
pub(super) struct Row {
    pub first: f64,
    /// As a coefficient orders them, or none.
    pub values: Vec<f64>,
}

/// Those of the `candidates` that are nearest to a point. Symmetry often makes several as near.
fn nearest<T>(point: Point, candidates: impl Iterator<Item = (Point, T)>) -> Vec<T> {
    let distances = Vec::from_iter(candidates.map(|(at, candidate)| (map::distance(at, point), candidate)));
    let least = distances.iter().fold(f64::INFINITY, |least, entry| entry.0.min(least));
    distances.into_iter().filter(|entry| entry.0 <= (1.0 + 1e-6) * least).map(|entry| entry.1).collect()
}

/// The materials in a node's cell, and how they lie in it.
pub(super) struct Blend {
    pub ingredients: Vec<Ingredient>,
    portions: Vec<Vec<Portion>>,
    /// The element's, along each axis.
    lengths: Vec<f64>,
    /// Those of the cell's own coordinates.
    gradients: Matrix,
    /// Whether the edge of a body of fluid only just reaches it.
    is_at_edge: bool,
}

impl Blend {
    fn pure(values: Values) -> Self {
        let (portions, lengths, gradients) = Default::default();
        Self {
            ingredients: vec![Ingredient { fraction: 1.0, values }],
            portions,
            lengths,
            gradients,
            is_at_edge: false,
        }
    }

    /// Equal shares of several, with no interface between them.
    fn between(blends: &[&Self], lengths: &[f64]) -> Self {
        let share =
            |one: &Ingredient| Ingredient { fraction: one.fraction / blends.len() as f64, values: one.values.clone() };
        let ingredients = Vec::from_iter(blends.iter().flat_map(|blend| &blend.ingredients).map(share));
        let portions = vec![vec![Portion::ALL; DIVISIONS.pow(lengths.len() as u32)]; ingredients.len()];
        Self { ingredients, portions, lengths: lengths.into(), gradients: Matrix::default(), is_at_edge: false }
    }

    pub fn mixed(&self) -> Values {
        let with = |moduli: &[f64]| Vec::from_iter(moduli.iter().copied().zip(self.portions.iter().map(Vec::as_slice)));
        let interfaces = |moduli: &[f64]| structure_tensor(&with(moduli), self.gradients, self.lengths.len());
        let firmness = if self.is_at_edge { soft_edge::firmness(&self.ingredients) } else { 0.0 };
        mix(&self.ingredients, firmness, |moduli| length_across(&with(moduli), &self.lengths), interfaces)
    }
}

pub(super) struct Sampler<'a> {
    pub domain: &'a Domain,
    pub layout: &'a Layout,
    pub medium: &'a Medium,
    pub slots: &'a Slots,
    everywhere: Candidates,
    pub blank: Values,
    /// The values of an element that is held throughout.
    pub filler: Values,
    /// The values of each material that has only one set of them.
    constants: Vec<Option<Values>>,
    /// Whether each material has been met.
    pub present: Vec<AtomicBool>,
}

impl<'a> Sampler<'a> {
    pub fn new(domain: &'a Domain, layout: &'a Layout, medium: &'a Medium, slots: &'a Slots) -> Self {
        let mut blank =
            Values { density: 0.0, terms: slots.blank(medium), laminate: None, origin: (0, [0.0; 3]), preload: None };
        // A term without strength may have any direction, and another material's may keep that uniform.
        let mut read = blank.clone();
        for (number, slots) in slots.of_terms.iter().enumerate().rev() {
            _ = read.read(medium.material(number), slots, [0.0; 3]);
        }
        for (value, (column, &found)) in blank.terms.all_mut().iter_mut().zip(read.terms.columns()) {
            *value = if column.kind == Kind::Direction { found } else { *value };
        }
        let constant = |(material, slots): (&Material, &Vec<usize>)| {
            let mut values = blank.clone();
            (material.is_constant() && values.read(material, slots, [0.0; 3]).is_ok()).then_some(values)
        };
        Self {
            constants: medium.materials().zip(&slots.of_terms).map(constant).collect(),
            present: medium.materials().map(|_| AtomicBool::new(false)).collect(),
            everywhere: Candidates::everywhere(medium),
            domain,
            layout,
            medium,
            slots,
            filler: blank.clone(),
            blank,
        }
    }

    /// The values at the first node that is in no held region. Their density will be the greatest of the tissue's.
    pub fn any_tissue(&self) -> Result<Values> {
        let elements = indices(self.domain.inner.per_axis(1, |axis| axis.elements()));
        for index in elements.map(|index| [0, 1, 2].map(|a| index[a] + self.domain.margin[a])) {
            for point in Element::new(self.domain, index).nodes().lattice().points() {
                let number = self.medium.number_at(point)?;
                if !self.medium.is_held(number) {
                    return Ok(Values { density: f64::NAN, ..self.read(number, point)? });
                }
            }
        }
        let remedy = "check their shapes, and that an image's mask lies within the domain; a later region wins";
        Err(Error::input("the regions with a `motion` hold every node, and leave no tissue", remedy))
    }

    /// The element along an axis that `element` repeats: itself, or the first of its layer.
    pub fn original(&self, axis: usize, element: usize) -> usize {
        let (margin, inner) =
            (self.domain.margin[axis], self.domain.inner.axes().get(axis).map_or(1, |axis| axis.elements()));
        element.clamp(margin.saturating_sub(1), margin + inner)
    }

    /// A row for each of the [`Values`], and the laminates. Lanes beyond the last element repeat it.
    pub fn pencil(&self, y: usize, z: usize) -> Result<(Vec<Row>, Vec<CutNode>)> {
        crate::interrupt::check()?;
        let mut cuts = Vec::new();
        let (layout, len) = (self.layout, self.layout.pencil_values());
        let original = |x: usize| self.original(0, x.min(layout.elements[0] - 1));
        let all = Vec::from_iter(0..layout.padded_elements());
        let (count, mut rows, mut table) = (self.blank.len(), Vec::new(), Vec::new());
        for copies in all.chunk_by(|&a, &b| original(a) == original(b)) {
            table.clear();
            for (node, laminate) in self.element([original(copies[0]), y, z], &mut table)? {
                cuts.extend(copies.iter().map(|&x| CutNode { x, node, laminate: laminate.clone() }));
            }
            if rows.is_empty() {
                rows.extend(table[..count].iter().map(|&first| Row { first, values: Vec::new() }));
            }
            let stride = if table.len() == count { 0 } else { count };
            for (number, row) in rows.iter_mut().enumerate() {
                if table.chunks_exact(count).all(|values| values[number] == row.first) {
                    continue;
                }
                row.values.resize(len, row.first);
                for (node, place) in copies.iter().flat_map(|&x| layout.places_in_pencil(x).enumerate()) {
                    row.values[place] = table[number + node * stride];
                }
            }
        }
        Ok((rows, cuts))
    }

    /// Appends to `table` the values of each of an element's nodes, or once those that all have. Returns the nodes
    /// that are laminates.
    fn element(&self, index: [usize; 3], table: &mut Vec<f64>) -> Result<Vec<(usize, Laminate)>> {
        let whole = |done: Result<()>| done.map(|()| Vec::new());
        let (element, medium) = (Element::new(self.domain, index), self.medium);
        if !medium.has_boundaries() && medium.preload.is_none() {
            return whole(self.whole_element(&element, 0, table));
        }
        let bounds = element.bounds([[-1.0, 1.0]; 3]);
        let candidates = self.everywhere.within(medium, bounds);
        if self.is_uncut(&candidates, bounds) && medium.preload.is_none() {
            return whole(self.whole_element(&element, candidates.base, table));
        }
        let (mut cells, mut laminates) = (vec![None; self.layout.element_nodes()], Vec::new());
        for (blend, takers) in self.blends(index)? {
            let values = blend.mixed();
            takers[1..].iter().for_each(|&taker| cells[taker] = Some(values.clone()));
            cells[takers[0]] = Some(values);
        }
        for (number, values) in cells.iter().enumerate() {
            let values = values.as_ref().unwrap_or(&self.filler);
            values.append_to(table);
            laminates.extend(values.laminate.clone().map(|laminate| (number, laminate)));
        }
        Ok(laminates)
    }

    /// The mixtures in an element, each with the numbers of the nodes that take it.
    pub fn blends(&self, index: [usize; 3]) -> Result<Vec<(Blend, Vec<usize>)>> {
        let element = Element::new(self.domain, index);
        let bounds = element.bounds([[-1.0, 1.0]; 3]);
        let candidates = self.everywhere.within(self.medium, bounds);
        let (nodes, lengths, is_uncut) = (element.nodes(), element.lengths(), self.is_uncut(&candidates, bounds));
        let cell = |(node, offset)| {
            let mut blend = match is_uncut {
                true => self.pure(candidates.base, node)?,
                false => self.blend(&element, &candidates, offset, node, &lengths)?,
            };
            if let (Some(blend), Some(preload)) = (&mut blend, &self.medium.preload) {
                self.add_preload(blend, preload(element.node_in_box(offset)))?;
            }
            Ok((node, blend))
        };
        let cells =
            nodes.lattice().points().zip(indices(self.layout.element_shape())).map(cell).collect::<Result<Vec<_>>>()?;
        let (mut takers, mut blends) = (vec![Vec::new(); cells.len()], Vec::new());
        for number in 0..cells.len() {
            if cells[number].1.is_some() {
                takers[number].push(number);
                continue;
            }
            let tissue = (0..cells.len()).filter(|&other| cells[other].1.is_some());
            let sources = nearest(cells[number].0, tissue.map(|other| (cells[other].0, other)));
            let near = Vec::from_iter(sources.iter().filter_map(|&source| cells[source].1.as_ref()));
            let mut materials = near.iter().flat_map(|blend| &blend.ingredients).map(|one| one.values.origin.0);
            let Some(first) = materials.next() else { break };
            if sources.len() == 1 || (self.constants[first].is_some() && materials.all(|other| other == first)) {
                takers[sources[0]].push(number);
            } else {
                blends.push((Blend::between(&near, &lengths), vec![number]));
            }
        }
        blends.extend(cells.into_iter().zip(takers).filter_map(|((_, blend), takers)| Some((blend?, takers))));
        Ok(blends)
    }

    /// Adds a `stress` to the prestress in a cell. Its materials share that by their moduli, as they would side by side.
    fn add_preload(&self, blend: &mut Blend, stress: Symmetric) -> Result<()> {
        let mean: f64 = blend.ingredients.iter().map(|one| one.fraction * one.values.modulus()).sum();
        for Ingredient { values, .. } in blend.ingredients.iter_mut().filter(|one| one.values.modulus() > 0.0) {
            let (number, point) = values.origin;
            values.preload = Some(stress.map(|entry| entry * values.modulus() / mean));
            values.read(self.medium.material(number), &self.slots.of_terms[number], point)?;
        }
        Ok(())
    }

    /// Whether no boundary of a region or of a zone crosses a box that has these `candidates`.
    fn is_uncut(&self, candidates: &Candidates, bounds: [Point; 2]) -> bool {
        let mut zones = self.medium.material(candidates.base).zones.iter();
        candidates.crossing.is_empty()
            && (self.medium.is_held(candidates.base) || zones.all(|zone| zone.covers(bounds).is_some()))
    }

    fn whole_element(&self, element: &Element, number: usize, table: &mut Vec<f64>) -> Result<()> {
        if self.medium.is_held(number) {
            self.filler.append_to(table);
            return Ok(());
        }
        self.meet(number);
        if let Some(values) = &self.constants[number] {
            values.append_to(table);
            return Ok(());
        }
        let (material, slots) = (self.medium.material(number), &self.slots.of_terms[number]);
        self.blank.clone().tabulate(material, slots, element.nodes().lattice(), table)
    }

    /// The materials in the cell of the node at `offset`, whose position is `node`; `None` if all of it is held.
    fn blend(
        &self,
        element: &Element,
        candidates: &Candidates,
        offset: [usize; 3],
        node: Point,
        lengths: &[f64],
    ) -> Result<Option<Blend>> {
        let spans = element.spans(offset);
        let bounds = element.bounds(spans);
        let candidates = candidates.within(self.medium, bounds);
        if self.is_uncut(&candidates, bounds) {
            return self.pure(candidates.base, node);
        }
        let cell = element.cell(spans, bounds);
        let (mut ingredients, mut portions) = (Vec::new(), Vec::new());
        let shares = candidates.shares(self.medium, &cell)?.into_iter();
        let pieces = shares.filter(|share| !self.medium.is_held(share.material)).flat_map(|share| {
            let zones = &self.medium.material(share.material).zones;
            Piece::all(share, zones, &cell)
        });
        for piece in pieces {
            let (share, points) = (&piece.share, self.stand_ins(&piece, &candidates, &cell, node)?);
            let part = 1.0 / points.len() as f64;
            let scaled =
                |one: &Portion| Portion { fraction: part * one.fraction, normal: one.normal.map(|n| part * n) };
            for point in points {
                if let Some(values) = self.read_in_cell(&piece, &candidates, &cell, point)? {
                    ingredients.push(Ingredient { fraction: part * share.fraction, values });
                    portions.push(share.portions.iter().map(scaled).collect());
                }
            }
        }
        if ingredients.is_empty() {
            return self.pure(candidates.number_at(self.medium, node)?, node);
        }
        let total: f64 = ingredients.iter().map(|one| one.fraction).sum();
        ingredients.iter_mut().for_each(|one| one.fraction /= total);
        // A fluid that is thinner than half the nodes' spacing is a film.
        let depth = lengths.iter().copied().fold(f64::INFINITY, f64::min) / (2 * self.layout.order) as f64;
        let (medium, gradients) = (self.medium, element.cell_gradients(spans));
        let modulus_at = |point: Point| match medium.number_at(point) {
            Ok(number) if !medium.is_held(number) => medium.material(number).inputs_at(point).instant_modulus(0.0),
            _ => f64::NAN,
        };
        let is_at_edge =
            medium.ramps_edges && soft_edge::is_at_edge(&ingredients, &portions, (&cell, gradients), depth, modulus_at);
        Ok(Some(Blend { ingredients, portions, lengths: lengths.into(), gradients, is_at_edge }))
    }

    /// One material alone, unless it stands for a held region.
    fn pure(&self, number: usize, point: Point) -> Result<Option<Blend>> {
        (!self.medium.is_held(number)).then(|| self.read(number, point).map(Blend::pure)).transpose()
    }

    /// The points at which a piece is read for a node. The nearest tissue of any material stands for a node that is
    /// held, so no boundary between two of them counts. A piece beyond a jump is read in its middle.
    fn stand_ins(&self, piece: &Piece, candidates: &Candidates, cell: &Cell, node: Point) -> Result<Vec<Point>> {
        if self.constants[piece.share.material].is_some()
            || (!self.medium.is_held(candidates.number_at(self.medium, node)?) && piece.contains(node))
        {
            return Ok(vec![node]);
        }
        let mut points = piece.points(cell);
        points.retain(|&at| candidates.number_at(self.medium, at).is_ok_and(|number| !self.medium.is_held(number)));
        let middle = |a: usize| points.iter().map(|point| point[a]).sum::<f64>() / points.len() as f64;
        let target = if piece.is_cut() { [0, 1, 2].map(middle) } else { node };
        Ok(nearest(target, points.into_iter().map(|at| (at, at))))
    }

    /// A material's values for a cell that it shares; `None` if it has no point there at which they hold.
    ///
    /// They are those at the node, as in a whole element, even if the node is just outside the material. But a
    /// formula or an image need not hold there: then they are those at the nearest point within.
    fn read_in_cell(&self, piece: &Piece, candidates: &Candidates, cell: &Cell, node: Point) -> Result<Option<Values>> {
        let number = piece.share.material;
        if self.constants[number].is_some() {
            return self.read(number, node).map(Some);
        }
        let owner = candidates.number_at(self.medium, node)?;
        if owner == number {
            return self.read(number, node).map(Some);
        }
        let (at_node, mut nearest) = (self.read(number, node).ok(), None::<Point>);
        for vertex in cell.vertices.lattice().points() {
            let is_nearer = nearest.is_none_or(|nearest| map::distance(vertex, node) < map::distance(nearest, node));
            if is_nearer && candidates.number_at(self.medium, vertex)? == number && piece.contains(vertex) {
                nearest = Some(vertex);
            }
        }
        let Some(nearest) = nearest else { return Ok(at_node) };
        let (within, owners) = (self.read(number, nearest)?, self.read(owner, node)?);
        let holds = |values: &Values| {
            (0.5..=2.0).contains(&(values.modulus() / within.modulus()))
                || (values.modulus() / owners.modulus() - 1.0).abs() < ROUNDING
        };
        Ok(Some(at_node.filter(holds).unwrap_or(within)))
    }

    fn read(&self, number: usize, point: Point) -> Result<Values> {
        self.meet(number);
        if let Some(values) = &self.constants[number] {
            return Ok(Values { origin: (number, point), ..values.clone() });
        }
        let mut values = Values { origin: (number, point), ..self.blank.clone() };
        values.read(self.medium.material(number), &self.slots.of_terms[number], point)?;
        Ok(values)
    }

    fn meet(&self, number: usize) {
        if !self.present[number].load(Ordering::Relaxed) {
            self.present[number].store(true, Ordering::Relaxed);
        }
    }
}
