//! The discretisation of a run that an earlier release stopped. Nothing else in the program knows of releases.
//!
//! Checkpoints of formats 1 and 2 stored only a few choices. The rules by which those releases made the others are
//! kept here, since the stored arrays fit no other mesh.

use super::band::element_centres;
use super::choices::Discretisation;
use super::choose::Discretised;
use super::fluids::{LEAST_VISCOSITY, Thickening};
use super::{interfaces, matched_layer};
use crate::read::case::Case;
use base::error::Result;
use base::sem::Point;
use base::warning::Warning;
use engine::elasticity::material::jumps::FluidSide;
use engine::elasticity::material::{Material, Medium, Slots};
use engine::elasticity::{Absorber, Domain, Field, Layer, Layers, SliverChoice};
use engine::stepping::{Passes, Scheme};
use serde::{Deserialize, Serialize};

/// What a checkpoint's header says of its discretisation.
#[derive(Serialize, Deserialize)]
pub struct Stored {
    /// From format 3 on.
    discretisation: Option<Discretisation>,
    /// In format 2. Format 1 has neither, and means the defaults.
    #[serde(default, skip_serializing)]
    edition: Edition,
    #[serde(default, skip_serializing)]
    absorber: EarlierAbsorber,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
enum Edition {
    #[default]
    First,
    Second,
}

#[derive(Clone, Copy, Default, Deserialize)]
enum EarlierAbsorber {
    Matched {
        speed: f64,
        lag: f64,
    },
    Viscous,
    #[default]
    ClosedViscous,
}

impl Stored {
    /// That of a run of this release.
    pub fn new(discretisation: Discretisation) -> Self {
        Self { discretisation: Some(discretisation), edition: Edition::default(), absorber: EarlierAbsorber::default() }
    }

    /// Whether the first release began the run, and no later one than format 2's has gone on with it.
    pub fn is_of_first_release(&self) -> bool {
        self.discretisation.is_none() && self.edition == Edition::First
    }

    /// The boundaries of the elements. Before format 3, they were just where the `case` put them.
    pub fn faces(&self, case: &Case) -> Vec<Vec<f64>> {
        let given = || case.mesh.axes.iter().map(|axis| axis.faces(case.mesh.refine)).collect();
        self.discretisation.as_ref().map_or_else(given, |choices| choices.faces.clone())
    }

    /// Gives a case the choices that its run began with.
    pub fn resume<'a>(&self, mut new: Discretised<'a>, has_later_end: bool) -> Result<Discretised<'a>> {
        let mut choices = self.discretisation.clone().map_or_else(|| self.by_earlier_rules(&new), Ok)?;
        // Earlier releases always kept the case's precision.
        choices.precision.get_or_insert(new.case.precision);
        let depths = |layers: &Layers| layers.walls.clone().map(|ends| ends.map(|layer| layer.depths.len()));
        let is_thinner = depths(&choices.layers)
            .as_flattened()
            .iter()
            .zip(depths(&new.choices.layers).as_flattened())
            .any(|(own, wanted)| own < wanted);
        if is_thinner && has_later_end && choices.layers.absorber == new.choices.layers.absorber {
            let cause = "the absorbing layers were sized for the earlier `end`, and are too thin for this one";
            new.warnings.push(Warning::new(
                "thin-layer",
                cause,
                "start again, or expect a greater echo late in the run",
            ));
        }
        new.with(choices)
    }

    fn by_earlier_rules(&self, new: &Discretised) -> Result<Discretisation> {
        // Viscosity took backward differences, and a sliver had no stress.
        let (case, mut choices) = (new.case, Discretisation { longest_filter_time: None, ..new.choices.clone() });
        choices.interfaces = interfaces::choose(case, stress_free_sliver)?.0;
        (choices.is_pointwise, choices.outlines_fluids) = (false, false);
        (choices.ramps_edges, choices.model.closes_sheets) = (false, false);
        choices.model.slots = Slots::new(&case.domain, &choices.medium(case));
        if self.edition == Edition::First {
            log::warn!(
                "the first release began this run: it goes on with today's loads and today's mixtures in cut elements, \
                 which correct that release's, so its results may differ a little from what that would have given"
            );
            // It had no pressure jumps, slivers or fluids, one plain pass, and Prony terms in the case's order.
            let terms = Vec::from_iter(case.medium.materials().map(|material| material.relaxation().len()));
            let times = vec![1.0; terms.iter().copied().max().unwrap_or(0)];
            choices.model.slots = Slots { times, of_terms: terms.iter().map(|&count| (0..count).collect()).collect() };
            (choices.model.keeps_zeros, choices.model.weighs_penalty) = (true, false);
            (choices.interfaces, choices.passes) = (Vec::new(), Some(Passes::new(1, 1.0)));
        }
        let domain = case.domain.fitted(&choices.interfaces, &Default::default())?;
        choices.thickening = None;
        if choices.scheme != Scheme::FourthOrder {
            choices.thickening = thickening_by_region(&domain, &choices.medium(case));
        }
        let layers = match self.absorber {
            EarlierAbsorber::Matched { speed, lag } => {
                matched_layer::with_constants(&domain, speed, lag, matched_layer::shifts(&domain, speed)[1], 1.0)
            }
            EarlierAbsorber::Viscous => thick_layers(&domain, Absorber::Viscous),
            EarlierAbsorber::ClosedViscous => thick_layers(&domain, Absorber::ClosedViscous),
        };
        choices.viscous_reason.take_if(|_| layers.absorber != choices.layers.absorber);
        Ok(Discretisation { layers: Layers { may_fan_out: false, ..layers }, ..choices })
    }
}

/// The viscous layers of those releases, which were sized for lossless tissue and an endless run.
fn thick_layers(domain: &Domain, absorber: Absorber) -> Layers {
    let (gentle_nodes, fewest_nodes, reach) = if domain.dimension() == 2 { (40, 52, 20.0) } else { (20, 32, 5.0) };
    let order = domain.order();
    Layers::new(absorber, &domain.walls, |a, side| {
        let inside = domain.inner.axes()[a].end_size(side);
        let (mut layer, mut size, mut depth) = (Layer::default(), inside, 0.0);
        while layer.depths.len() * order < fewest_nodes || depth < reach * domain.inner.longest_side() {
            let growth: f64 = if layer.depths.len() * order < gentle_nodes { 1.4 } else { 2.5 };
            size *= growth.powf(order as f64 / 4.0);
            depth += size;
            layer.depths.push(depth);
            layer.damping.push(1.2 / (order * (order + 1)) as f64 * (size - inside));
        }
        layer
    })
}

/// The thinnest sliver, if at the frequency c / h the boundary layer is thinner than a tenth of an element.
fn stress_free_sliver(fluid: FluidSide) -> Option<SliverChoice> {
    let slides = 2.0 * fluid.viscosity_by_length < 0.01 * fluid.shear_speed;
    slides.then_some(SliverChoice { side: fluid.side, share: interfaces::SLIVER[0], has_stress: false })
}

/// The least viscosity of those releases, which went to each whole material that was a fluid and had no sliver.
fn thickening_by_region(domain: &Domain, medium: &Medium) -> Option<Thickening> {
    let mut is_thin = Vec::from_iter(medium.materials().map(Material::is_fluid));
    is_thin.iter_mut().enumerate().for_each(|(number, is_thin)| *is_thin &= !medium.is_held(number));
    if !is_thin.contains(&true) {
        return None;
    }
    let axes = domain.inner.axes();
    let lattice = element_centres(domain);
    for (a, axis) in axes.iter().enumerate() {
        for (sliver, mut reference) in
            domain.interfaces[a].slivers.iter().flat_map(|sliver| lattice.clone().map(move |point| (sliver, point)))
        {
            let element = sliver.element - domain.margin[a];
            reference[a] = axis.edges()[element] + axis.size(element) / 2.0;
            is_thin[medium.number_at(domain.position(reference)).ok()?] = false;
        }
    }
    // ρ c × the spacing, for each solid at each point.
    let scale = |material: &Material, reference: Point| {
        let at = |field: &Field| field.at(domain.position(reference), 0.0);
        let spacing =
            domain.element_lengths(reference).into_iter().fold(f64::INFINITY, f64::min) / domain.order() as f64;
        (at(material.terms.shear_modulus()) * at(&material.density)).sqrt() * spacing
    };
    // A material counts once, however many regions have it.
    let mut solids: Vec<Vec<f64>> = Vec::new();
    for material in medium.materials() {
        let scales = lattice.clone().map(|point| scale(material, point));
        let scales = Vec::from_iter(scales.filter(|scale| scale.is_normal()));
        if !solids.contains(&scales) {
            solids.push(scales);
        }
    }
    let mut scales = solids.concat();
    scales.sort_by(f64::total_cmp);
    let viscosity = LEAST_VISCOSITY * scales.get(scales.len() / 2)?;
    let has_less = |number: usize| medium.material(number).viscosity().constant.is_some_and(|given| given < viscosity);
    let materials = Vec::from_iter((0..is_thin.len()).filter(|&number| is_thin[number] && has_less(number)));
    (!materials.is_empty()).then_some(Thickening { viscosity, materials, ..Thickening::default() })
}
