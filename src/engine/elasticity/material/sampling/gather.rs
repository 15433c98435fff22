//! Gathers what the sampler finds in each pencil into the properties of a model.

use super::sampler::{ROUNDING, Row, Sampler};
use super::slots::Slots;
use crate::elasticity::Domain;
use crate::elasticity::material::properties::Laminates;
use crate::elasticity::material::terms::{DESCRIPTIONS, Kind};
use crate::elasticity::material::{Coefficient, Medium, Properties};
use base::comm::Comm;
use base::error::Result;
use base::simd::Buffer;
use base::storage::Layout;
use rayon::prelude::*;
use std::sync::atomic::Ordering;

impl Properties {
    /// With `keeps_zeros`, a term that has no strength anywhere stays in the model. It still has a gradient.
    pub fn new(
        comm: &Comm,
        (domain, layout): (&Domain, &Layout),
        medium: &Medium,
        slots: &Slots,
        keeps_zeros: bool,
    ) -> Result<Self> {
        let mut sampler = Sampler::new(domain, layout, medium, slots);
        if medium.has_held_regions() {
            sampler.filler = comm.all_ok(sampler.any_tissue())?;
        }
        let originals: Vec<[usize; 2]> = (0..layout.pencils())
            .map(|number| layout.pencil(number))
            .map(|pencil| [sampler.original(1, pencil.y), sampler.original(2, pencil.z)])
            .collect();
        let mut distinct = originals.clone();
        distinct.sort_by_key(|&[y, z]| [z, y]);
        distinct.dedup();
        let pencils: Vec<_> = distinct.par_iter().map(|&[y, z]| sampler.pencil(y, z)).collect();
        let (mut pencils, cuts): (Vec<_>, Vec<_>) = comm.all_ok(pencils.into_iter().collect::<Result<_>>())?;
        let sources: Vec<_> =
            originals.iter().map(|&[y, z]| distinct.partition_point(|other| [other[1], other[0]] < [z, y])).collect();

        let cuts: Vec<_> = sources.iter().map(|&source| &cuts[source][..]).collect();
        let is_beyond = |element: [usize; 3]| (0..layout.dimension).any(|a| domain.is_beyond(a, element[a]));

        let mut numbers = 0..;
        let mut next = || {
            let number = numbers.next().unwrap_or_default();
            let rows: Vec<_> = pencils.iter_mut().map(|rows| std::mem::take(&mut rows[number])).collect();
            join(comm, &rows, &sources, layout.pencil_values())
        };
        let strengths = sampler.blank.terms.columns().filter(|(column, _)| column.is_laminated());
        let kinds = Vec::from_iter(strengths.map(|(column, _)| column.kind));
        let mut properties = Self {
            density: next(),
            terms: sampler.blank.terms.map(|_, _| next()),
            laminates: Laminates::new(comm, layout, &cuts, &kinds, is_beyond),
            frequency: medium.frequency,
            present: sampler.present.iter().map(|met| comm.all_any(met.load(Ordering::Relaxed))).collect(),
        };
        properties.drop_zeros(|kind| !keeps_zeros || (kind == Kind::Viscosity && !medium.is_viscous()));
        Ok(properties)
    }

    /// Drops each group of coefficients whose strengths are zero everywhere, and of a kind that `may_go`.
    fn drop_zeros(&mut self, may_go: impl Fn(Kind) -> bool) {
        let mut has_laminate = vec![true];
        for (number, term) in DESCRIPTIONS.iter().enumerate().skip(1) {
            let mut kept = Vec::new();
            for group in self.terms.part(number).chunks(term.inputs.len()) {
                let mut strengths = term.inputs.iter().zip(group).filter(|((kind, _), _)| kind.is_strength());
                let stays = strengths.any(|((kind, _), strength)| !may_go(*kind) || strength.constant() != Some(0.0));
                kept.extend_from_slice(if stays { group } else { &[] });
                has_laminate.extend(term.is_isotropic.then_some(stays));
            }
            self.terms = self.terms.clone().with_part(number, kept);
        }
        let mut has_laminate = has_laminate.into_iter();
        self.laminates.iter_mut().for_each(|laminates| laminates.excess.retain(|_| has_laminate.next() == Some(true)));
    }
}

/// The coefficient whose pencils take the `rows` with the numbers `sources`. NaN stands for the greatest value.
fn join(comm: &Comm, rows: &[Row], sources: &[usize], row_len: usize) -> Coefficient {
    let range = |row: &Row| {
        row.values.iter().chain([&row.first]).fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &x| {
            (if x < low { x } else { low }, if x > high { x } else { high })
        })
    };
    let (low, high) = comm.all_range(
        rows.par_iter().map(range).reduce(|| (f64::INFINITY, f64::NEG_INFINITY), |a, b| (a.0.min(b.0), a.1.max(b.1))),
    );
    if high - low <= ROUNDING * high.abs() {
        return Coefficient::uniform(low);
    }
    let mut values = Buffer::zeros(sources.len() * row_len);
    values.par_chunks_mut(row_len).zip(sources).for_each(|(values, &source)| match &rows[source] {
        Row { first, values: row } if row.is_empty() => values.fill(*first),
        Row { values: row, .. } => values.copy_from_slice(row),
    });
    values.par_chunks_mut(row_len).for_each(|row| row.iter_mut().filter(|x| x.is_nan()).for_each(|x| *x = high));
    Coefficient::varying(values)
}
