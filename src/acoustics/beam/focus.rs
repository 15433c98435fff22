//! The figures of a beam: its greatest pressure, its mechanical index, and the place and size of its focus.

use super::sampling::{Sampler, sample};
use super::settings::{Aperture, Beam, Sample};
use super::table::graded;
use base::sem::Point;
use std::f64::consts::{E, LN_10};

const MOST_SAMPLES: f64 = 20_000.0;
/// 0.3 dB/cm/MHz, in Np/m/Hz.
const DERATING: f64 = 0.3e-4 * LN_10 / 20.0;

/// |p|² along the beam's axis, every λ/4 from 1 mm to its reach.
pub struct AxisProfile {
    distances: Vec<f64>,
    squares: Vec<f64>,
    /// The greatest |p| of the beam without loss, derated, in MPa over √MHz.
    pub mechanical_index: f64,
}

/// The distances from the face at which a beam's axis is sampled.
fn distances(beam: &Beam) -> Vec<f64> {
    let reach = beam.reach();
    let (first, step) = ((reach / 4.0).min(1e-3), (beam.wavelength() / 4.0).max(reach / MOST_SAMPLES));
    (0..=((reach - first) / step) as usize).map(|i| first + i as f64 * step).collect()
}

impl Beam {
    /// The points of the axis on which the beam is measured.
    pub fn axis(&self) -> Vec<Point> {
        let (sin, cos) = self.steering().sin_cos();
        distances(self).into_iter().map(|s| [s * sin, 0.0, s * cos]).collect()
    }
}

impl AxisProfile {
    pub fn new(beam: &Beam) -> Self {
        let (distances, points) = (distances(beam), beam.axis());
        let [xs, zs] = [0, 2].map(|a| [points[0][a], points[points.len() - 1][a]]);
        let squares_of = |beam: &Beam| {
            let sampler = Sampler::new(beam, [&xs, &[0.0], &zs]);
            Vec::from_iter(points.iter().map(|&[x, _, z]| sampler.plane(&[x], z)[0][0]))
        };
        let in_water = squares_of(&Beam { attenuation: 0.0, ..beam.clone() });
        let derated = in_water.iter().zip(&distances).map(|(p, s)| p.sqrt() * (-DERATING * beam.frequency * s).exp());
        let mechanical_index = 1e-6 * derated.fold(0.0, f64::max) / (1e-6 * beam.frequency).sqrt();
        Self { squares: squares_of(beam), distances, mechanical_index }
    }
}

/// Where a beam is strong.
pub struct Focus {
    /// The greatest |p| on the axis, and its depth.
    pub pressure: f64,
    pub depth: f64,
    /// The strongest point of the axis within half the focal distance of the geometric focus.
    pub centre: Point,
    /// The lengths over which |p| stays above half its value there (−6 dB): across the beam, along y, and along the beam.
    pub size: [f64; 3],
    /// The corners of the box round that zone, and round the one in which |p|² stays above 1 / e.
    pub zone: [Point; 2],
    pub core: [Point; 2],
    /// The scale on which |p|² falls to 1 / e along x, y and z.
    pub widths: [f64; 3],
    /// That of its ripples along y. Short of a lens's focus, they are finer than the beam.
    pub ripple: f64,
}

/// Values along a line, of which one is at the focus.
struct Section {
    /// Counted from the focus.
    offsets: Vec<f64>,
    squares: Vec<f64>,
}

impl Section {
    /// The offsets on either side at which |p|² first falls to a `share` of that at the focus, or else the line's ends.
    fn span(&self, share: f64) -> [f64; 2] {
        let (Self { offsets, squares }, last) = (self, self.offsets.len() - 1);
        let middle = offsets.partition_point(|&offset| offset < 0.0);
        let level = share * squares[middle];
        let crossing = |weak: usize, strong: usize| {
            let part = (squares[strong] - level) / (squares[strong] - squares[weak]);
            offsets[strong] + part * (offsets[weak] - offsets[strong])
        };
        let before = (0..middle).rfind(|&i| squares[i] < level).map_or(offsets[0], |i| crossing(i, i + 1));
        [before, (middle..=last).find(|&i| squares[i] < level).map_or(offsets[last], |i| crossing(i, i - 1))]
    }
}

impl Focus {
    /// `transmission` is the factor by which tissue that is not uniform changes |p|² at a depth.
    pub fn new(beam: &Beam, axis: &AxisProfile, transmission: &dyn Fn(f64) -> f64) -> Self {
        let ((sin, cos), distances) = (beam.steering().sin_cos(), &axis.distances);
        let squares = Vec::from_iter(axis.squares.iter().zip(distances).map(|(p, s)| p * transmission(s * cos)));
        let strongest = |[from, to]: [f64; 2]| {
            let candidates = (0..squares.len()).filter(|&i| (from..to).contains(&distances[i]));
            candidates.max_by(|&a, &b| squares[a].total_cmp(&squares[b]))
        };
        let peak = strongest([0.0, f64::INFINITY]).unwrap_or(0);
        let focal = beam.focal_distances().into_iter().find(|distance| distance.is_finite());
        let distance = distances[focal.and_then(|focal| strongest([0.5 * focal, 1.5 * focal])).unwrap_or(peak)];
        let (pressure, centre) = (squares[peak].sqrt(), [distance * sin, 0.0, distance * cos]);

        let envelope = beam.envelope(centre[2]);
        let [lateral, elevation] = [0, 1].map(|a| {
            let (b, half) = (beam.resolutions()[a], envelope[a][1] - envelope[a][0]);
            let offsets = graded(0.0, [-half, half], |offset| (b + offset.abs()) / 20.0);
            // Grating lobes ripple an unfocused beam from element to element, so it is averaged over one pitch.
            let shifts = match beam.aperture {
                Aperture::Array { probe, focus, elements: 2.., .. } if a == 0 && focus.is_infinite() => {
                    [-0.375, -0.125, 0.125, 0.375].map(|share| share * probe.pitch).to_vec()
                }
                _ => vec![0.0],
            };
            let line =
                Vec::from_iter(offsets.iter().flat_map(|x| shifts.iter().map(move |shift| centre[a] + x + shift)));
            let axes = [0, 1, 2].map(|b| if b == a { &line[..] } else { &centre[b..=b] });
            let sum = |samples: &[Sample]| samples.iter().map(|sample| sample[0]).sum();
            Section { squares: sample(beam, axes).chunks(shifts.len()).map(sum).collect(), offsets }
        });
        let along = Section { offsets: distances.iter().map(|s| s - distance).collect(), squares };
        let [half, core] = [0.25, 1.0 / E].map(|share| [&lateral, &elevation, &along].map(|line| line.span(share)));
        let corners = |[x, y, s]: [[f64; 2]; 3]| {
            let drift = [(s[0] * sin).min(s[1] * sin), (s[0] * sin).max(s[1] * sin)];
            [0, 1].map(|side| [centre[0] + x[side] + drift[side], y[side], centre[2] + s[side] * cos])
        };
        let [x, y, s] = core.map(|[from, to]| (to - from) / 2.0);
        // The edges of a wide beam are as sharp as a Fresnel zone.
        let edge = (beam.wavelength() * distance).sqrt() / 2.0;
        // Detail far finer than the aperture's own focus is such a ripple too, and launches no wave of note.
        let (wavelength, sizes, finest) = (beam.wavelength(), beam.sizes(), beam.resolutions());
        let [x, y] = [(0, x), (1, y)].map(|(a, width)| {
            width.max((0.4 * wavelength * beam.focal_distances()[a] / sizes[a]).min(sizes[a] / 4.0)).min(edge)
        });
        let s = s.max((1.5 * finest[0].min(finest[1]).powi(2) / wavelength).min(distance / 4.0));
        let widths = [x, y, (s * cos).min(x * cos / sin.abs()).max(wavelength / 4.0)];
        let ripple = (0.8 * wavelength * distance / sizes[1]).max(0.4 * y).min(y);
        let [x, y, s] = half.map(|[from, to]| to - from);
        let (depth, size) = (distances[peak] * cos, [x * cos, y, s]);
        Self { pressure, depth, centre, size, zone: corners(half), core: corners(core), widths, ripple }
    }
}
