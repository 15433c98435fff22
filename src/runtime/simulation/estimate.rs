//! The memory of a model, of its set-up and of its stepper, on one rank.

use base::comm::Ranks;
use base::error::Result;
use base::simd::{Precision, Simd, with_precision};
use base::storage::Layout;
use case::{Case, Discretisation, Discretised, Prepared};
use engine::elasticity::axis_pairs::obstacle_to_fft;
use engine::elasticity::material::terms::Viscosity;
use engine::elasticity::material::{Census, Medium, Remembered, Slots};
use engine::elasticity::{Domain, Wall};
use engine::statics;
use engine::stepping::{Needs, Scheme};

/// The bytes of a laminate's node while the tissue is sampled. They are in small pieces, which the process keeps.
const CUT_NODE_BYTES: f64 = 170.0;
/// The most pencils that are sampled for an estimate, and the most values in all of them.
const MOST_PENCILS: usize = 48;
const MOST_SAMPLED: usize = 400_000;
/// No tissue takes more than this for each of its coefficients at a node of an element.
const MOST_COEFFICIENT_BYTES: f64 = 200.0;

/// The bytes of a field of this layout.
pub(super) fn field_bytes(layout: &Layout) -> f64 {
    layout.precision.bytes() as f64 * layout.lines() as f64 * layout.line_len as f64
}

fn element_values(layout: &Layout) -> f64 {
    layout.pencils() as f64 * layout.pencil_values() as f64
}

fn when(condition: bool, amount: f64) -> f64 {
    if condition { amount } else { 0.0 }
}

/// All that decides that memory.
pub struct Estimate<'a> {
    case: &'a Case,
    domain: Domain,
    layouts: [Layout; 2],
    census: Census,
    /// The stepper's own list of its arrays, or all that a static solver holds.
    arrays: f64,
    /// The method of each axis of the Poisson solve.
    transforms: Vec<&'static str>,
    loads: f64,
    /// Whether a static solve comes before the steps: a preload, or the test for buckling.
    solves_first: bool,
}

impl<'a> Estimate<'a> {
    /// The least of any discretisation. Its work does not grow with the mesh.
    pub fn least(case: &'a Case, ranks: Ranks, room: f64) -> Self {
        let mut domain = case.domain.clone();
        domain.walls.iter_mut().flatten().filter(|wall| **wall == Wall::Absorbing).for_each(|wall| *wall = Wall::Slip);
        let lanes = |simd: &Simd| with_precision!(T = case.precision, simd.lanes::<T>());
        let simd = Simd::allowed().into_iter().min_by_key(lanes).unwrap_or_else(Simd::detect);
        let (layouts, slots) = (domain.layouts(simd, case.precision, ranks), Slots::new(&domain, &case.medium));
        Self::sampled(case, domain, layouts, (&case.medium, &slots), room, None)
    }

    /// Before the model is built. Choices that are still open count as the cheapest, and the loads as nothing.
    pub fn expected(run: &Discretised<'a>, ranks: Ranks, room: f64) -> Self {
        let (Discretised { case, choices, domain, .. }, medium) = (run, run.choices.medium(run.case));
        Self::sampled(case, domain.clone(), run.layouts(ranks), (&medium, &choices.model.slots), room, Some(choices))
    }

    /// Some of the tissue is sampled, unless any would fit in `room` bytes.
    fn sampled(
        case: &'a Case,
        domain: Domain,
        layouts: [Layout; 2],
        (medium, slots): (&Medium, &Slots),
        room: f64,
        choices: Option<&Discretisation>,
    ) -> Self {
        let (layout, terms) = (&layouts[0], slots.blank(medium));
        let is_tight = MOST_COEFFICIENT_BYTES * terms.all().len() as f64 * element_values(layout) > room;
        let pencils = MOST_PENCILS.min(MOST_SAMPLED / layout.pencil_values()).min(layout.pencils().div_ceil(8));
        let census = Census::sampled((&domain, layout), medium, slots, if is_tight { pencils } else { 0 });
        let census = if case.has_preload() { census.preloaded() } else { census };
        let strains = if medium.is_viscous() { terms.strains() } else { terms.with::<Viscosity>([]).strains() };
        let is_filtered = choices.is_none_or(|choices| choices.longest_filter_time.is_some());
        let general = Remembered::new(&domain, strains, medium.is_viscous(), is_filtered);
        let is_one_solid = medium.is_viscous()
            && medium.regions.is_empty()
            && medium.background.is_constant()
            && medium.background.terms.all().len() == 2;
        let needs = Needs {
            domain: &domain,
            layouts: layouts.each_ref(),
            scheme: choices.map_or(Scheme::Predictor, |choices| choices.scheme),
            remembered: if is_one_solid { general.in_uniform_tissue(&domain, is_filtered) } else { general },
            passes: choices.and_then(|choices| choices.passes.as_ref()).map_or(1, |passes| passes.count()),
            keeps_stride: choices.is_some_and(|choices| choices.keeps_stride == Some(true)),
        };
        // Of the axes that have no FFT, the longest is eliminated.
        let assembled = || (0..domain.dimension()).filter(|&a| obstacle_to_fft(&domain, a).is_some());
        let longest = assembled().filter(|&a| !domain.periodic()[a]).max_by_key(|&a| layout.shape[a]);
        let mut transforms = vec!["fft"; domain.dimension()];
        assembled().for_each(|a| transforms[a] = if Some(a) == longest { "banded" } else { "dense" });
        let (arrays, transforms) = match case.is_static() {
            true => (statics::bytes(&domain, layouts.each_ref(), 0.0), Vec::new()),
            false => (needs.bytes(), transforms),
        };
        Self { arrays, case, domain, layouts, census, transforms, loads: 0.0, solves_first: case.has_preload() }
    }

    /// Once the model and the loads are there to be counted.
    pub fn counted(case: &'a Case, Prepared { setup, load_bytes, .. }: &Prepared) -> Result<Self> {
        let model = &*setup.model;
        let held_nodes = model.holds.region_nodes() as f64 / model.ranks().size() as f64;
        let (arrays, transforms) = match case.is_static() {
            true => (statics::bytes(&model.domain, [&model.layout, &model.pressure_layout], held_nodes), Vec::new()),
            false => (setup.needs().bytes(), setup.transforms()?),
        };
        Ok(Self {
            case,
            domain: model.domain.clone(),
            layouts: [model.layout.clone(), model.pressure_layout.clone()],
            census: Census::of(&model.properties, &model.layout),
            arrays,
            transforms,
            loads: *load_bytes + model.follower.bytes() as f64,
            solves_first: case.has_preload() || (!case.is_static() && model.may_buckle()),
        })
    }

    /// The bytes of the arrays that a checkpoint holds, and a few more.
    pub fn state(&self) -> f64 {
        self.arrays
    }

    pub(super) fn layouts(&self) -> [&Layout; 2] {
        self.layouts.each_ref()
    }

    pub(super) fn transforms(&self) -> &[&'static str] {
        &self.transforms
    }

    /// Whether any modulus has a value at each node.
    pub(super) fn is_varied(&self) -> bool {
        self.census.terms.all().contains(&true)
    }

    /// The most bytes at any stage of a run whose `outputs` take so many more while it steps.
    pub fn peak(&self, outputs: f64) -> f64 {
        let (Self { case, census, layouts: [layout, _], .. }, coefficient) = (self, self.coefficient());
        let (vector, doubles) = (field_bytes(layout), self.nodal() * layout.dimension as f64);
        let [poisson, planning] = self.poisson();
        let model = self.model() + CUT_NODE_BYTES * census.cut_nodes * element_values(layout);
        let stepper = model + self.loads + self.law() + self.copies() + self.workspace() + poisson;
        let initial = when(!case.starts_at_rest(), 2.0 * doubles);
        // The moduli that a stage derives from the model's, for a moment.
        let derived =
            when(self.is_varied() || census.density, coefficient) * if census.terms.is_isotropic() { 2.0 } else { 4.0 };
        // A static solve is over before its outputs begin, and leaves them its displacement, pressure and reactions.
        let observed = if case.is_static() { 2.5 * vector } else { self.arrays };
        // Every rank has all of a preload's stress.
        let preload = when(case.has_preload(), 6.0 * coefficient * layout.ranks.size() as f64);
        let stages = [
            // The samples are gathered into the coefficients.
            model + self.stored() * coefficient + preload,
            when(self.solves_first, self.first_solve(model) + preload),
            model + self.loads + initial + derived.max(planning),
            // The first two levels take some fields of their own.
            stepper + self.arrays + when(initial > 0.0, doubles.max(vector * 3.0)),
            stepper + observed + outputs + when(case.exact.is_some(), doubles),
        ];
        stages.into_iter().fold(0.0, f64::max)
    }

    /// The bytes of a static solve before the steps. It is in double precision, and every rank solves all of a preload.
    fn first_solve(&self, model: f64) -> f64 {
        let (layouts, domain) = (self.layouts.each_ref(), &self.domain);
        // A preload leaves out the absorbing layers. The test for buckling may take them in.
        let share = domain.inner.node_count() as f64 / domain.grid.node_count() as f64;
        let solver = statics::bytes(domain, layouts, 0.0) + field_bytes(layouts[0]) / self.narrowing();
        let own_model = when(self.layouts[0].precision == Precision::Single || domain.has_layers(), model);
        let tested = if domain.has(Wall::Free) || domain.has_slivers() { 1.0 } else { share };
        let buckling = model + tested * (own_model + solver + (self.law() + self.workspace()) / self.narrowing());
        buckling.max(when(self.case.has_preload(), share * (solver + self.geometry()) * layouts[0].ranks.size() as f64))
    }

    /// A double at each node of every element, and one at each node.
    fn coefficient(&self) -> f64 {
        8.0 * element_values(&self.layouts[0])
    }

    fn nodal(&self) -> f64 {
        8.0 * self.layouts[0].lines() as f64 * self.layouts[0].row_len as f64
    }

    /// A number of a step, over a double.
    fn narrowing(&self) -> f64 {
        self.layouts[0].precision.bytes() as f64 / 8.0
    }

    /// The coefficients that have a value at each node.
    fn stored(&self) -> f64 {
        self.census.terms.all().iter().chain([&self.census.density]).filter(|&&varies| varies).count() as f64
    }

    /// The laminates: a normal, and an excess for each isotropic strength.
    fn laminates(&self) -> f64 {
        let strengths = self.census.terms.columns().filter(|(column, _)| column.is_laminated()).count();
        self.census.cut_planes * (3 + strengths) as f64 * self.coefficient()
    }

    /// The metric terms, and 1 / ρJ.
    fn geometry(&self) -> f64 {
        let (domain, has_metric) = (&self.domain, self.domain.has_metric());
        let terms = domain.dimension().pow(2) + 1 + usize::from(domain.is_axial);
        self.nodal() * (when(has_metric, terms as f64) + when(has_metric || self.census.density, 1.0))
    }

    /// The model, which is in double precision.
    fn model(&self) -> f64 {
        // Each rank numbers the held nodes of the whole grid.
        let holds = when(self.case.medium.has_held_regions(), 2.0 * self.domain.grid.node_count() as f64);
        let lines = 100.0 * self.layouts[0].lines() as f64;
        self.stored() * self.coefficient() + self.laminates() + self.geometry() + holds + lines
    }

    /// What a step in single precision has a copy of.
    fn copies(&self) -> f64 {
        when(self.layouts[0].precision == Precision::Single, self.geometry() / 2.0)
    }

    /// The tables of the stress law.
    fn law(&self) -> f64 {
        let Census { varying_planes, .. } = self.census;
        let factors = self.census.factors();
        // In double precision, a table of one factor that varies everywhere is the model's own coefficient.
        let is_shared = |term: usize| self.narrowing() == 1.0 && factors[term] == 1 && varying_planes[term] == 1.0;
        let tables: f64 =
            (0..factors.len()).map(|term| when(!is_shared(term), factors[term] as f64 * varying_planes[term])).sum();
        let damping = when(self.domain.has_viscous_layer(), varying_planes[0]);
        self.narrowing() * ((tables + damping) * self.coefficient() + self.laminates())
    }

    /// The threads' own lines: two pencils, two planes, and two lines for each plane of an element.
    fn workspace(&self) -> f64 {
        let layout = &self.layouts[0];
        let lines = 2 * (layout.pencil_lines() + layout.lines_per_plane() + layout.order + 1);
        let threads = rayon::current_num_threads().min(layout.layers.len());
        (threads * lines) as f64 * field_bytes(layout) / layout.lines() as f64
    }

    /// What the Poisson solver keeps, and what it takes while it is planned.
    fn poisson(&self) -> [f64; 2] {
        let (layout, pressure) = (&self.layouts[1], field_bytes(&self.layouts[1]));
        // On ranks, it has the pressure by columns too.
        let (mut kept, mut planning) = (when(layout.ranks.size() > 1, 2.0 * pressure), 0.0f64);
        let mut pairs = 0.0;
        for (a, &method) in self.transforms.iter().enumerate().filter(|(_, method)| **method != "fft") {
            let matrix = 8.0 * (layout.shape[a] as f64).powi(2);
            pairs += 2.0 * matrix;
            if method == "banded" {
                kept += (2 * layout.order + 1) as f64 * pressure;
            } else {
                kept += 2.0 * matrix * self.narrowing();
                planning = planning.max(5.0 * matrix);
            }
        }
        [kept, kept + pairs + planning]
    }
}
