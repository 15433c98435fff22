//! ∫ f v over one element, or over its section along some axes, and perhaps over a time.

use super::chart::{Chart, Located, MOST_MAPPED, Tangent, corners};
use crate::elasticity::loads::pattern::{Copies, Knots, Pattern, zone_of};
use crate::elasticity::loads::weak::Tally;
use crate::elasticity::{Domain, Face};
use base::sem::enclosure::{Enclosure, Ranges, TIME};
use base::sem::quadrature::Rule;
use base::sem::subdivision::{Effort, Subdivision, with_interval};
use base::sem::{Axis, Lattice, Point, indices, lagrange, map};

/// The most nodes along an element, and the most points of a rule.
const MOST_NODES: usize = Axis::MAX_ORDER + 1;
const MOST_POINTS: usize = MOST_NODES + 1;
/// The most samples in an element: if it is cut at the planes between voxels, and if it is cut evenly.
const MOST_ALIGNED: f64 = 1e7;
const MOST_EVEN: usize = 70_000;
/// A function is thin along an axis on which it is this steep, as a Gaussian of about a fifteenth of the element is.
const THIN: f64 = 100.0;
/// The most work in a chart, whose pieces cost more. A function that needs more is not thin, but oscillates.
const MOST_CHARTED: usize = 200_000;
/// The cells that cover a flat and a bent face of an element in a piece of its chart, and the least error in its place.
const FACE_CELLS: [f64; 2] = [1.0, 4.0];
const FACE_PRECISION: f64 = 1e-4;

/// The rules for the pieces of an element.
pub(super) struct Quadrature {
    space: Rule,
    time: Rule,
    /// For the lines across a curved jump.
    across: Rule,
    effort: Effort,
    /// Values of at most this size are left out.
    pub floor: f64,
    /// The Gauss rules of 1, 2 and more points, for the pieces between knots.
    by_count: Vec<Rule>,
    /// The change in an element's load at which the even pieces for voxels are fine enough.
    pub voxel_tolerance: f64,
}

impl Quadrature {
    fn new(order: usize, points: [usize; 3], effort: Effort) -> Self {
        let ([space, time, across], by_count) = (points.map(Rule::gauss), (1..=order + 1).map(Rule::gauss).collect());
        Self { space, time, across, effort, floor: 0.0, by_count, voxel_tolerance: f64::INFINITY }
    }

    /// For a function that is integrated once.
    pub fn thorough(order: usize) -> Self {
        Self::new(order, [(order + 2).max(6), 6, (order / 2 + 2).max(5)], Effort::THOROUGH)
    }

    /// For one that is integrated in every step. Along one axis that costs little, so it is done more closely.
    pub fn brisk(order: usize, section: Section) -> Self {
        match section.axes.iter().filter(|&&is_integrated| is_integrated).count() {
            1 => Self::new(order, [(order + 2).max(6), 6, (order / 2 + 1).max(3)], Effort::BRISK_LINE),
            _ => Self::new(order, [(order + 1).max(5), 3, (order / 2 + 1).max(3)], Effort::BRISK),
        }
    }
}

/// The times that a load is integrated over, and the weight of each.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    /// The weight is smooth on each of these intervals, which increase. One without length is an instant.
    pub stretches: &'a [[f64; 2]],
    pub weight: &'a (dyn Fn(f64) -> f64 + Sync),
}

impl Window<'_> {
    /// For a function that does not change.
    pub const STEADY: Self = Self { stretches: &[[0.0; 2]], weight: &|_| 1.0 };
}

/// The axes along which a function is integrated, and the point of the box that gives the other coordinates.
#[derive(Clone, Copy)]
pub struct Section {
    pub axes: [bool; 3],
    pub anchor: Point,
    /// The axis across it, if it is a wall whose physical area counts. Otherwise a section is measured in the box.
    pub normal: Option<usize>,
}

impl Section {
    fn whole(domain: &Domain) -> Self {
        Self { axes: [0, 1, 2].map(|a| a < domain.dimension()), anchor: [0.0; 3], normal: None }
    }

    /// A wall of the user's box.
    pub fn of_wall(domain: &Domain, face: Face) -> Self {
        let (mut section, axis) = (Self::whole(domain), &domain.inner.axes()[face.axis]);
        (section.axes[face.axis], section.anchor[face.axis]) = (false, [axis.start(), axis.end()][face.side]);
        section
    }

    /// Where a force acts: in the volume, or per physical area on a `wall`.
    pub fn of_force(domain: &Domain, wall: Option<Face>) -> Self {
        wall.map_or(Self::whole(domain), |face| Self { normal: Some(face.axis), ..Self::of_wall(domain, face) })
    }

    /// The physical measure per measure of the box, given the map's derivative.
    fn stretch(&self, jacobian: &map::Matrix) -> f64 {
        self.normal.map_or_else(|| map::determinant(jacobian), |axis| map::norm(map::adjugate(jacobian).0[axis]))
    }

    /// The nodes of an element along x, y and z.
    pub fn element_shape(&self, order: usize) -> [usize; 3] {
        self.axes.map(|is_integrated| if is_integrated { order + 1 } else { 1 })
    }
}

/// A rule on one axis of a piece, with the basis at its points.
struct Points {
    count: usize,
    at: [f64; MOST_POINTS],
    weights: [f64; MOST_POINTS],
}

impl Points {
    fn of(list: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut points = Self { count: 0, at: [0.0; MOST_POINTS], weights: [0.0; MOST_POINTS] };
        for point in list {
            (points.at[points.count], points.weights[points.count]) = point;
            points.count += 1;
        }
        points
    }

    /// An interval without length has one point.
    fn new(rule: &Rule, [from, to]: [f64; 2]) -> Self {
        if from < to { Self::of(rule.on(from, to)) } else { Self::of([(from, 1.0)].into_iter()) }
    }

    fn coordinates(&self) -> &[f64] {
        &self.at[..self.count]
    }
}

/// A function on an element of `domain.grid`. Results are added to `local`, the element's nodes with x fastest.
pub(super) struct Element<'a> {
    domain: &'a Domain,
    copies: &'a Copies,
    section: Section,
    cell: Ranges,
    /// In a layer, the user's box, beyond which the function is that at the wall.
    limits: [[f64; 2]; 3],
}

impl<'a> Element<'a> {
    pub fn new(domain: &'a Domain, pattern: &'a Pattern, section: Section, index: [usize; 3]) -> Self {
        let copies =
            pattern.in_zone(zone_of(domain, index)).expect("only elements in the pattern's zones are integrated");
        let mut cell = [[0.0; 2]; 4];
        for (a, axis) in domain.grid.axes().iter().enumerate() {
            cell[a] =
                if section.axes[a] { [0, 1].map(|side| axis.edges()[index[a] + side]) } else { [section.anchor[a]; 2] };
        }
        let mut limits = domain.inner.per_axis([0.0; 2], |axis| [axis.start(), axis.end()]);
        for a in (0..3).filter(|&a| section.axes[a] && !domain.is_beyond(a, index[a])) {
            limits[a] = [f64::NEG_INFINITY, f64::INFINITY];
        }
        Self { domain, copies, section, cell, limits }
    }

    /// The enclosure over the element and these times.
    pub fn bounds(&self, times: [f64; 2]) -> Enclosure {
        self.bounds_of_copies(times).fold(Enclosure::constant(0.0), |sum, (_, bounds)| sum + bounds)
    }

    fn bounds_of_copies(&self, times: [f64; 2]) -> impl Iterator<Item = (Point, Enclosure)> {
        let coordinates = self.coordinates(&with_interval(self.cell, TIME, times));
        self.copies.offsets.iter().map(move |&offset| (offset, self.enclose(coordinates, offset)))
    }

    /// The offsets of the copies that matter in this element. The caller has tested a single one.
    fn offsets(&self, rules: &Quadrature, times: [f64; 2]) -> impl Iterator<Item = Point> {
        let single = if let [offset] = self.copies.offsets[..] { Some(offset) } else { None };
        let several = single.is_none().then(|| self.bounds_of_copies(times)).into_iter().flatten();
        several.filter(|(_, bounds)| bounds.magnitude() > rules.floor).map(|(offset, _)| offset).chain(single)
    }

    /// By the nodes' own rule, at one time.
    pub fn add_nodal(&self, rules: &Quadrature, time: f64, local: &mut [f64]) -> Tally {
        let (rule, mut tally) = (self.domain.grid.axes()[0].rule(), Tally::default());
        let points = [0, 1, 2].map(|a| Points::new(rule, self.cell[a]));
        for offset in self.offsets(rules, [time; 2]) {
            let values = &mut [0.0; MOST_NODES.pow(3)][..points.iter().map(|points| points.count).product()];
            self.sample(&points, &Points::new(rule, [time; 2]), offset, values, &mut tally);
            local.iter_mut().zip(values).for_each(|(sum, value)| *sum += *value);
        }
        tally
    }

    /// By Gauss rules on as many pieces as the function needs.
    pub fn add(&self, rules: &Quadrature, window: Window, local: &mut [f64]) -> Tally {
        let (mut tally, mut doubt) = (Tally::default(), 0.0);
        for &times in window.stretches {
            for offset in self.offsets(rules, times) {
                if let Some(knots) = &self.copies.knots {
                    tally = tally.and(self.add_voxels(knots, rules, offset, local));
                    continue;
                }
                let rule = |piece: &Ranges, measure: f64| {
                    let mut times = Points::new(&rules.time, piece[TIME]);
                    (0..times.count).for_each(|i| times.weights[i] *= measure * (window.weight)(times.at[i]));
                    ([0, 1, 2].map(|a| Points::new(&rules.space, piece[a])), times)
                };
                let is_charted = self.each_charted(rules, times, offset, &mut |chart, piece, measure| {
                    let (points, times) = rule(piece, measure);
                    self.add_charted((chart, piece), &points, &times, offset, local, &mut tally);
                });
                if is_charted {
                    continue;
                }
                let subdivision = Subdivision {
                    enclose: &|cell| self.enclose(self.coordinates(cell), offset),
                    visit: &mut |piece, measure| {
                        let (points, times) = rule(piece, measure);
                        self.add_piece(&points, &times, offset, local, &mut tally);
                    },
                    effort: rules.effort,
                    floor: rules.floor,
                    across: Some(&rules.across),
                };
                let unresolved = subdivision.run(&with_interval(self.cell, TIME, times));
                doubt += unresolved * (window.weight)((times[0] + times[1]) / 2.0).abs();
            }
        }
        Tally { doubt, ..tally }
    }

    /// The chart of a mapped element of the user's box, if a copy is thin along two physical axes, or along one and in
    /// time. A shape with a curved outline gains nothing from it, nor does one that is wide along two of those axes.
    fn chart(&self, floor: f64, times: [f64; 2], offset: Point) -> Option<Chart<'a>> {
        let is_volume = self.limits[..self.domain.dimension()].iter().all(|limits| limits[0].is_infinite());
        let (map, cell) = (self.domain.map.as_deref().filter(|_| is_volume)?, with_interval(self.cell, TIME, times));
        let extent = self.coordinates(&cell).map(|coordinate| [coordinate.low, coordinate.high]);
        let over = |ranges: &Ranges| self.enclose(Enclosure::coordinates(ranges), offset);
        let (whole, instant) = (over(&extent).detail, with_interval(extent, TIME, [(times[0] + times[1]) / 2.0; 2]));
        let thin = [0, 1, 2, TIME].map(|a| whole.planes[a] || whole.creases[a] > 0.0 || whole.steepness[a] > THIN);
        let is_wide = |&a: &usize| {
            let edge = |eighths: u8| extent[a][0] + (extent[a][1] - extent[a][0]) * f64::from(eighths) / 8.0;
            (0..8).filter(|&n| over(&with_interval(extent, a, [edge(n), edge(n + 1)])).magnitude() > floor).count() > 4
        };
        let is_suited = thin.iter().filter(|&&is_thin| is_thin).count() > 1
            && over(&instant).detail.creases == [0.0; 4]
            && (0..3).filter(|&a| thin[a]).filter(is_wide).count() < 2;
        is_suited.then(|| Chart::new(map, cell, [thin[0], thin[1], thin[2]], &extent))?
    }

    /// Visits the pieces of a copy in its [`Self::chart`], each cut to the element. Returns false if no chart resolves it.
    fn each_charted(
        &self,
        rules: &Quadrature,
        times: [f64; 2],
        offset: Point,
        visit: &mut dyn FnMut(&Chart, &Ranges, f64),
    ) -> bool {
        let Some(chart) = self.chart(rules.floor, times, offset) else { return false };
        let each_piece = |visit: &mut dyn FnMut(&Ranges, f64)| {
            let enclose = &|cell: &Ranges| self.enclose(chart.coordinates(cell), offset);
            let effort = Effort { bend: Effort::BRISK_LINE.bend, work: MOST_CHARTED, ..rules.effort };
            Subdivision { enclose, visit, effort, floor: rules.floor, across: Some(&rules.space) }.run(&chart.cover)
        };
        if each_piece(&mut |_, _| ()) > 0.0 {
            return false;
        }
        each_piece(&mut |piece, measure| {
            let inside = Subdivision {
                enclose: &|cell| chart.indicator(cell),
                visit: &mut |part, width| visit(&chart, &with_interval(*part, TIME, piece[TIME]), measure * width),
                effort: Effort {
                    creased_cells: FACE_CELLS,
                    precision: rules.effort.precision.max(FACE_PRECISION),
                    ..rules.effort
                },
                floor: 0.0,
                across: Some(&rules.across),
            };
            inside.run(&with_interval(*piece, TIME, [0.0; 2]));
        });
        true
    }

    /// As [`Self::add_piece`], for a piece of a chart. Its points form no lattice in the box.
    fn add_charted(
        &self,
        (chart, piece): (&Chart, &Ranges),
        points: &[Points; 3],
        times: &Points,
        offset: Point,
        local: &mut [f64],
        tally: &mut Tally,
    ) {
        let ([x, y, z], [nx, ny, _]) = (points, self.section.element_shape(self.domain.order()));
        let mut weights =
            indices([x.count, y.count, z.count]).map(|[i, j, k]| x.weights[i] * y.weights[j] * z.weights[k]);
        let lattice = Lattice::Product(points.each_ref().map(Points::coordinates));
        lattice.each_part(&|part| part.len() <= MOST_MAPPED, &mut vec![(); lattice.len()], &mut |part, _| {
            let found = &mut [Located::default(); MOST_MAPPED][..part.len()];
            chart.locate(piece, part, found);
            let (positions, values) =
                (&mut [[0.0; 3]; MOST_MAPPED][..part.len()], &mut [0.0; MOST_MAPPED][..part.len()]);
            (0..part.len()).for_each(|i| positions[i] = [0, 1, 2].map(|a| found[i].position[a] + offset[a]));
            self.add_times(Lattice::Points(positions), times, values, tally);
            for (found, value) in found.iter().zip(values) {
                let load = weights.next().unwrap_or(0.0) * found.stretch * *value;
                (tally.total, tally.magnitude) = (tally.total + load, tally.magnitude + load.abs());
                let [along_x, along_y, along_z] = [0, 1, 2].map(|a| self.basis(a, found.reference[a]));
                for (plane, factor) in local.chunks_exact_mut(nx * ny).zip(along_z) {
                    add_product(&along_y.map(|value| load * factor * value), &along_x[..nx], plane);
                }
            }
        });
    }

    /// Adds one copy of a fixed function of voxels: on the pieces between its planes if it can, and else on even ones.
    fn add_voxels(&self, knots: &Knots, rules: &Quadrature, offset: Point, local: &mut [f64]) -> Tally {
        let order = self.domain.order();
        if let Some(planes) = self.copies.planes_on(self.domain) {
            let points = self.along_axes(|a, [from, to]| {
                let inner =
                    planes[a].iter().map(|x| x - offset[a]).filter(|x| (x - from).min(to - x) > 5e-10 * (to - from));
                let cuts = Vec::from_iter([from].into_iter().chain(inner).chain([to]));
                // A short piece sees little of the basis's curvature, and takes few points.
                let count =
                    |length: f64| 2 + ((2.0 * length / (to - from) * order as f64 + 1e-9) as usize).min(order / 2);
                cuts.windows(2).flat_map(|cut| rules.by_count[count(cut[1] - cut[0]) - 1].on(cut[0], cut[1])).collect()
            });
            if points.iter().map(|points| points.len() as f64).product::<f64>() <= MOST_ALIGNED {
                return self.add_product_rule(&points, offset, local);
            }
        }
        let even = |pieces: usize| {
            let (rule, mut part) = (rules.by_count[order].repeated(pieces), vec![0.0; local.len()]);
            (
                self.add_product_rule(&self.along_axes(|_, [from, to]| rule.on(from, to).collect()), offset, &mut part),
                part,
            )
        };
        let can_double = |pieces: usize| (2 * pieces * (order + 1)).pow(self.domain.dimension() as u32) <= MOST_EVEN;
        let centre = [0, 1, 2].map(|a| (self.cell[a][0] + self.cell[a][1]) / 2.0);
        let (longest, mut pieces) = (self.domain.element_lengths(centre).into_iter().fold(0.0, f64::max), 1);
        while can_double(pieces) && ((pieces * order) as f64) * knots.spacing < longest {
            pieces *= 2;
        }
        let (mut tally, mut best) = even(pieces);
        // A voxel that reaches only a little way into the element may show at its nodes alone.
        let (least, at_nodes) = (1e-7 * rules.voxel_tolerance, || self.add_nodal(rules, 0.0, &mut []).magnitude);
        let is_refined = least.is_finite() && (tally.magnitude > least || at_nodes() > least);
        while is_refined && can_double(pieces) {
            pieces *= 2;
            let coarse = best;
            (tally, best) = even(pieces);
            let change: f64 = best.iter().zip(coarse).map(|(fine, coarse)| (fine - coarse).abs()).sum();
            if change <= rules.voxel_tolerance + 1e-4 * tally.magnitude {
                break;
            }
        }
        add_product(&[1.0], &best, local);
        tally
    }

    /// The points and weights that `rule` gives for each axis of the section and the element's interval on it.
    fn along_axes(&self, rule: impl Fn(usize, [f64; 2]) -> Vec<(f64, f64)>) -> [Vec<(f64, f64)>; 3] {
        [0, 1, 2].map(|a| if self.section.axes[a] { rule(a, self.cell[a]) } else { vec![(self.cell[a][0], 1.0)] })
    }

    /// Adds one copy at t = 0, by the product of three rules of any length.
    fn add_product_rule(&self, points: &[Vec<(f64, f64)>; 3], offset: Point, local: &mut [f64]) -> Tally {
        let (mut tally, start) = (Tally::default(), Points::of([(0.0, 1.0)].into_iter()));
        for chunk in indices(points.each_ref().map(|points| points.len().div_ceil(MOST_POINTS))) {
            let piece =
                [0, 1, 2].map(|a| Points::of(points[a][chunk[a] * MOST_POINTS..].iter().copied().take(MOST_POINTS)));
            self.add_piece(&piece, &start, offset, local, &mut tally);
        }
        tally
    }

    fn add_piece(&self, points: &[Points; 3], times: &Points, offset: Point, local: &mut [f64], tally: &mut Tally) {
        let ([x, y, z], [nx, ny, _]) = (points, self.section.element_shape(self.domain.order()));
        let values = &mut [0.0; MOST_POINTS.pow(3)][..x.count * y.count * z.count];
        self.sample(points, times, offset, values, tally);
        let (mut along_x, mut along_y) = ([[0.0; MOST_NODES]; MOST_POINTS], [[0.0; MOST_NODES]; MOST_POINTS]);
        (0..x.count).for_each(|i| along_x[i] = self.basis(0, x.at[i]));
        (0..y.count).for_each(|j| along_y[j] = self.basis(1, y.at[j]));
        for (k, values) in values.chunks_exact(x.count * y.count).enumerate() {
            let plane = &mut [0.0; MOST_NODES * MOST_NODES][..nx * ny];
            for (values, along_y) in values.chunks_exact(x.count).zip(&along_y) {
                let mut row = [0.0; MOST_NODES];
                for (value, along_x) in values.iter().zip(&along_x) {
                    (0..MOST_NODES).for_each(|node| row[node] += value * along_x[node]);
                }
                add_product(along_y, &row[..nx], plane);
            }
            add_product(&self.basis(2, z.at[k]), plane, local);
        }
    }

    /// The element's basis functions along an axis, at `x`.
    fn basis(&self, axis: usize, x: f64) -> [f64; MOST_NODES] {
        let mut values = [1.0; MOST_NODES];
        if self.section.axes[axis] {
            let (nodes, [from, to]) = (&self.domain.grid.axes()[0].rule().points, self.cell[axis]);
            let local = 2.0 * (x - from) / (to - from) - 1.0;
            (0..nodes.len()).for_each(|j| values[j] = lagrange::value(nodes, j, local));
        }
        values
    }

    /// Adds to `values` each point's weight times the integral over the `times`, per volume of the box.
    fn sample(&self, points: &[Points; 3], times: &Points, offset: Point, values: &mut [f64], tally: &mut Tally) {
        let map = self.domain.map.as_deref();
        let inner = [0, 1, 2].map(|a| {
            let shift = if map.is_none() { offset[a] } else { 0.0 };
            points[a].at.map(|x| x.clamp(self.limits[a][0], self.limits[a][1]) + shift)
        });
        let lattice = Lattice::Product([0, 1, 2].map(|a| &inner[a][..points[a].count]));
        let fits = |part: Lattice| part.len() <= MOST_MAPPED;
        lattice.each_part(&fits, values, &mut |part, values| {
            let Some(map) = map else { return self.add_times(part, times, values, tally) };
            let positions = &mut [[0.0; 3]; MOST_MAPPED][..values.len()];
            map.positions(part, positions);
            positions.iter_mut().for_each(|position| *position = [0, 1, 2].map(|a| position[a] + offset[a]));
            self.add_times(Lattice::Points(positions), times, values, tally);
        });
        if let Some(map) =
            map.filter(|_| self.section.normal.is_some() || self.section.axes == Section::whole(self.domain).axes)
        {
            Lattice::Product(points.each_ref().map(Points::coordinates)).each_part(
                &fits,
                values,
                &mut |part, values| {
                    let jacobians = &mut [[[0.0; 3]; 3]; MOST_MAPPED][..values.len()];
                    map.jacobians(part, jacobians);
                    values
                        .iter_mut()
                        .zip(jacobians)
                        .for_each(|(value, jacobian)| *value *= self.section.stretch(jacobian));
                },
            );
        }
        let [x, y, z] = points;
        for (row, [_, j, k]) in values.chunks_exact_mut(x.count).zip(indices([1, y.count, z.count])) {
            row.iter_mut().zip(x.weights).for_each(|(value, weight)| *value *= weight * y.weights[j] * z.weights[k]);
            tally.total += row.iter().sum::<f64>();
            tally.magnitude += row.iter().map(|value| value.abs()).sum::<f64>();
        }
    }

    /// Adds to `values` the integral over the `times` at some physical `positions`.
    fn add_times(&self, positions: Lattice, times: &Points, values: &mut [f64], tally: &mut Tally) {
        let samples = &mut [0.0; MOST_MAPPED][..values.len()];
        for (&time, weight) in times.coordinates().iter().zip(times.weights) {
            self.copies.field.on(positions, time, samples);
            values.iter_mut().zip(&*samples).for_each(|(value, sample)| *value += weight * sample);
        }
        if let Some(bad) = values.iter().position(|value| !value.is_finite()) {
            tally.undefined.get_or_insert(positions.point(bad));
        }
    }

    /// The enclosure of one copy, given those of the `coordinates`.
    fn enclose(&self, mut coordinates: [Enclosure; 4], offset: Point) -> Enclosure {
        for (coordinate, offset) in coordinates.iter_mut().zip(offset) {
            (coordinate.low, coordinate.high) = (coordinate.low + offset, coordinate.high + offset);
        }
        self.copies.field.over(&coordinates)
    }

    /// The physical coordinates over a cell of the box. Their changes are those along the box's axes.
    fn coordinates(&self, cell: &Ranges) -> [Enclosure; 4] {
        let mut cell = *cell;
        (0..3).for_each(|a| cell[a] = cell[a].map(|x| x.clamp(self.limits[a][0], self.limits[a][1])));
        let Some(map) = self.domain.map.as_deref() else { return Enclosure::coordinates(&cell) };
        let mapped = &mut [[0.0; 3]; 8][..corners(&cell).len()];
        map.positions(corners(&cell), mapped);
        Tangent::of(map, &cell).enclose(&self.cell, &cell, mapped)
    }
}

/// Adds the outer product of `slow` and `fast` to `sum`, as far as that goes.
fn add_product(slow: &[f64], fast: &[f64], sum: &mut [f64]) {
    for (factor, sum) in slow.iter().zip(sum.chunks_exact_mut(fast.len())) {
        sum.iter_mut().zip(fast).for_each(|(sum, value)| *sum += factor * value);
    }
}
