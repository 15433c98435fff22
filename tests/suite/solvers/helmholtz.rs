use super::{on_threads, rough_load, uneven_box};
use HelmholtzWall::{Absorbing, Neumann};
use base::sem::Grid;
use base::sem::{Axis, indices};
use base::simd::Simd;
use solvers::assembled::{Assembled, relative_difference};
use solvers::helmholtz::{LinearAxis, lowest_modes};
use solvers::{Complex64, Helmholtz, HelmholtzWall, Scratch};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

const PAIRS: [[HelmholtzWall; 2]; 4] = [[Neumann; 2], [Absorbing; 2], [Neumann, Absorbing], [Absorbing, Neumann]];

fn unit_box(elements: &[usize]) -> Grid {
    Grid::new(elements.iter().map(|&n| Axis::new(0.0, 1.0, n, 1).unwrap()).collect::<Vec<_>>()).unwrap()
}

/// The worst relative difference from a sparse LU, over the instruction sets.
fn difference(grid: &Grid, walls: &[[HelmholtzWall; 2]], k: f64, twist: Option<f64>) -> f64 {
    let [load_re, load_im] = rough_load(grid);
    let exact = Assembled::helmholtz(grid, walls, k).finish().unwrap().solve(&load_re, &load_im).unwrap();
    let of_set = |simd| {
        let plan = Helmholtz::with_choices(simd, twist, grid, walls, k).unwrap();
        let (mut re, mut im) = (load_re.clone(), load_im.clone());
        let solved = plan.solve(&mut re, &mut im, &mut plan.scratch().soiled());
        solved.map_or(f64::INFINITY, |()| relative_difference(&re, &im, &exact))
    };
    Simd::available().into_iter().map(of_set).max_by(f64::total_cmp).unwrap()
}

#[test]
fn equals_an_assembled_solve_for_every_mix_of_walls() {
    let sizes: [(&[usize], f64); 9] = [
        (&[1], 1.0),
        (&[40], 30.0),
        (&[1, 1], 0.7),
        (&[6, 16], 7.0),
        (&[33, 70], 41.0),
        (&[12, 9], 0.1),
        (&[1, 2, 1], 1.1),
        (&[5, 18, 4], 6.0),
        (&[9, 3, 7], 2.0),
    ];
    for (elements, k) in sizes {
        for mix in indices([0, 1, 2].map(|a| if a < elements.len() { 4 } else { 1 })) {
            let walls = &mix.map(|pair| PAIRS[pair])[..elements.len()];
            let difference = difference(&uneven_box(elements, 1), walls, k, None);
            assert!(difference < 1e-10, "{elements:?} {walls:?}: {difference:e}");
        }
    }
}

#[test]
fn the_absorbing_modes_are_complete() {
    // Σ v vᵀ over all modes is M⁻¹, whose corner follows from a continued fraction.
    for (elements, absorbing) in (1..40).chain([64, 255, 1000, 4096]).flat_map(|n| [(n, 1.0), (n, 0.0)]) {
        let corner = 6.0 / (2.0 - 1.0 / (1..elements).fold(2.0, |pivot: f64, _| 4.0 - 1.0 / pivot));
        for kh in (1..=40).map(|i| FRAC_PI_2 * f64::from(i) / 40.0).chain((3..24).map(|i| 0.3f64.powi(i))) {
            let line = LinearAxis { nodes: elements + 1, size: 1.0, absorption: [kh, absorbing * kh] };
            let modes = lowest_modes(&line, line.nodes).unwrap();
            for end in 0..2 {
                let sum: Complex64 = modes.iter().map(|mode| mode.from_ends[end] * mode.to_ends[end]).sum();
                assert!((sum - corner).norm() < 1e-11, "{elements} elements, kh = {kh}: {sum} for {corner}");
            }
        }
    }
}

#[test]
fn a_resonant_ring_is_avoided() {
    // The periodic ring of 17 nodes has the eigenvalue k², though the box is far from resonance.
    let (grid, walls, cos) = (unit_box(&[8, 16]), [[Neumann; 2], [Absorbing; 2]], (TAU / 17.0).cos());
    let k = 16.0 * (6.0 * (1.0 - cos) / (2.0 + cos)).sqrt();
    assert!(difference(&grid, &walls, k, Some(0.0)) > 1e-4);
    assert!(difference(&grid, &walls, k, None) < 1e-12);
}

#[test]
fn a_zero_pivot_is_harmless() {
    // At kh = √3 the diagonal vanishes.
    assert!(difference(&unit_box(&[5]), &[[Neumann; 2]], 5.0 * 3f64.sqrt(), None) < 1e-13);
}

#[test]
fn a_point_source_in_a_duct_radiates_a_plane_wave() {
    // Below the first cut-off, the far field of a unit source is i exp(ik|z|) / (2k · area).
    let axes = [Axis::new(0.0, 0.2, 6, 1), Axis::new(0.0, 0.3, 7, 1), Axis::new(-2.0, 2.0, 800, 1)];
    let (grid, k) = (Grid::new(axes.map(Result::unwrap)).unwrap(), 3.0);
    let plan = Helmholtz::new(&grid, &[[Neumann; 2], [Neumann; 2], [Absorbing; 2]], k).unwrap();
    let [mut re, mut im] = [(); 2].map(|()| vec![0.0; grid.node_count()]);
    re[(400 * 8 + 2) * 7 + 1] = 1.0;
    plan.solve(&mut re, &mut im, &mut Scratch::default()).unwrap();
    for z in [-1.5, 1.9] {
        let [re, im] = [&re, &im].map(|part| grid.interpolate(part, [0.15, 0.1, z]).unwrap());
        let exact = Complex64::I * Complex64::cis(k * z.abs()) / (2.0 * k * 0.06);
        assert!((Complex64::new(re, im) / exact - 1.0).norm() < 2e-4);
    }
}

#[test]
fn threads_do_not_change_a_bit() {
    for elements in [&[150, 200][..], &[12, 17, 70]] {
        let grid = uneven_box(elements, 1);
        let plan = Helmholtz::new(&grid, &PAIRS[1..=elements.len()], 5.0).unwrap();
        let solve = || {
            let [mut re, mut im] = rough_load(&grid);
            plan.solve(&mut re, &mut im, &mut plan.scratch()).unwrap();
            [re, im]
        };
        assert!(on_threads(1, solve) == on_threads(3, solve));
    }
}

#[test]
fn resonance_is_refused() {
    let (grid, cos) = (unit_box(&[8, 8]), (PI / 8.0).cos());
    for k in [PI, PI * 5f64.sqrt(), 8.0 * (6.0 * (1.0 - cos) / (2.0 + cos)).sqrt(), 1e-9] {
        let refusal = Helmholtz::new(&grid, &[[Neumann; 2]; 2], k).err().unwrap();
        assert!(refusal.to_string().contains("resonates"), "{refusal}");
        assert!(Helmholtz::new(&grid, &[[Neumann; 2], [Neumann, Absorbing]], k).is_ok());
    }
    assert!(Helmholtz::new(&grid, &[[Neumann; 2]; 2], PI * 0.99999).is_ok());
}

#[test]
fn bad_input_is_refused() {
    let (grid, walls) = (unit_box(&[4, 4]), [[Absorbing; 2]; 2]);
    for k in [0.0, -1.0, f64::NAN, f64::INFINITY, 1e-20, 7.0] {
        assert!(Helmholtz::new(&grid, &walls, k).is_err(), "{k}");
    }
    assert!(Helmholtz::new(&grid, &walls[..1], 1.0).is_err());
    assert!(Helmholtz::new(&uneven_box(&[4, 4], 2), &walls, 1.0).is_err());
    let plan = Helmholtz::new(&grid, &walls, TAU).unwrap();
    assert!(plan.load(|[x, ..]| (x - 0.5).ln()).is_err());
    assert!(plan.solve(&mut [0.0; 25], &mut [0.0; 24], &mut plan.scratch()).is_err());
    assert!(plan.solve(&mut [0.0; 25], &mut [f64::NAN; 25], &mut plan.scratch()).is_err());
}
