use super::*;
use crate::sem::Axis;
use std::f64::consts::PI;

const EVEN: Extension = Extension::Mirrored { odd: [false; 2] };
const ODD: Extension = Extension::Mirrored { odd: [true; 2] };
const EVEN_ODD: Extension = Extension::Mirrored { odd: [false, true] };
const ODD_EVEN: Extension = Extension::Mirrored { odd: [true, false] };

#[test]
fn the_fft_route_matches_the_dense_one() {
    for extension in [Extension::Periodic, EVEN, ODD, EVEN_ODD, ODD_EVEN] {
        for (elements, order) in [(1, 1), (1, 4), (7, 3), (6, 9)] {
            let axis = Axis::new(-0.3, 1.1, elements, order).unwrap();
            let lines: Vec<f64> = (0..300 * axis.node_count()).map(|i| ((i * i) as f64).sin()).collect();
            let [dense, fast] = [false, true].map(|by_fft| {
                let mut output = vec![f64::NAN; 5];
                LineTransform::with_route(&axis, extension, by_fft).apply(&lines, &mut output);
                output
            });
            assert_eq!(dense.len(), fast.len());
            assert!(dense.iter().zip(&fast).all(|(a, b)| (a - b).abs() < 1e-13), "{extension:?}, {elements} × {order}");
        }
    }
}

#[test]
fn a_mode_of_an_unequal_box_lands_in_its_shell() {
    let graded = Axis::with_edges(vec![0.0, 0.002, 0.005, 0.01], 9).unwrap();
    let axes = [Axis::new(0.01, 0.05, 4, 9).unwrap(), graded, Axis::new(0.0, 0.025, 3, 9).unwrap()];
    let grid = Grid::new(axes).unwrap();
    let [kx, ky, kz] = [4.0 * PI / 0.04, PI / 0.01, 1.5 * PI / 0.025];
    let first = grid.sample(|[x, y, z]| (kx * x + 0.4).cos() * (ky * y).cos() * (kz * z).sin());
    let second = grid.sample(|[_, y, _]| 3.0 * (2.0 * ky * y).sin());
    let plan = Spectrum::new(&grid, &[[Extension::Periodic, EVEN, ODD_EVEN], [Extension::Periodic, ODD, EVEN]]);
    let (wave_numbers, energies) = (plan.wave_numbers(), plan.energies(&Comm::default(), &[&first, &second]));

    let volume = 0.04 * 0.01 * 0.025;
    let peaks = [(kx.hypot(ky).hypot(kz), volume / 16.0), (2.0 * ky, 9.0 * volume / 4.0)];
    assert!((wave_numbers[1] - PI / 0.025).abs() < 1e-9);
    for (k, energy) in wave_numbers.iter().zip(energies) {
        let expected: f64 =
            peaks.iter().filter(|peak| (peak.0 - k).abs() < wave_numbers[1] / 2.0).map(|peak| peak.1).sum();
        assert!((energy - expected).abs() < 1e-8 * volume, "k = {k}: {energy:e} for {expected:e}");
    }
}

#[test]
fn the_shells_add_up_to_the_energy_as_the_grid_is_refined() {
    let missing = |elements: usize| {
        let grid =
            Grid::new([Axis::new(0.0, 2.0, elements, 3).unwrap(), Axis::new(0.0, 1.0, elements, 2).unwrap()]).unwrap();
        let energies = Spectrum::new(&grid, &[[EVEN, ODD_EVEN, EVEN]])
            .energies(&Comm::default(), &[&grid.sample(|[x, y, _]| x * x * y)]);
        1.0 - energies.iter().sum::<f64>() / (0.5 * 32.0 / 5.0 / 3.0)
    };
    // The mirror leaves a kink, whose tail falls as the cube of the number of modes.
    let [coarse, fine, finest] = [8, 16, 160].map(missing);
    assert!(0.0 < fine && fine < coarse / 7.0, "{coarse:e}, {fine:e}");
    assert!(0.0 < finest && finest < 1e-8, "{finest:e}");
}
