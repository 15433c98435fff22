use base::error::ErrorKind;
use base::error::Result;
use base::sem::quadrature::Rule;
use base::sem::quadrature::legendre as polynomial;
use faer::Mat;
use solvers::embedded::{Settings, Stop};
use solvers::{Embedded, EmbeddedMethod, EmbeddedSolution, Shape, dense};

const METHODS: [EmbeddedMethod; 2] = [EmbeddedMethod::First, EmbeddedMethod::Second];

fn pairs(first: usize, second: usize) -> impl Iterator<Item = (usize, usize)> {
    base::sem::indices([first, second, 1]).map(|[i, j, _]| (i, j))
}

type Function<'a> = &'a dyn Fn([f64; 2]) -> f64;

fn kite() -> Shape {
    Shape::polygon([[0.1, 0.9], [-0.8, 0.3], [-0.2, -0.9], [0.9, -0.1]]).unwrap()
}

/// The greatest error on a lattice over the shape.
fn worst_error(shape: &Shape, solution: &EmbeddedSolution, exact: impl Fn([f64; 2]) -> f64) -> f64 {
    let [low, high] = shape.bounds();
    let point = |(i, j)| [(0, i), (1, j)].map(|(a, k): (usize, usize)| low[a] + (high[a] - low[a]) * k as f64 / 14.0);
    let errors: Vec<f64> =
        pairs(15, 15).map(point).filter_map(|p| Some((solution.value(p)? - exact(p)).abs())).collect();
    assert!(errors.len() > 20 && errors.iter().all(|error| error.is_finite()));
    errors.into_iter().fold(0.0, f64::max)
}

/// min |h − B y| subject to A y = f, with A by plain quadrature of the strong form in monomials, and a dense SVD.
///
/// `slope` is ∇β, and the frame is [−1, 1]².
fn dense_solve(
    (method, degree): (EmbeddedMethod, usize),
    [shift, diffusion, source, boundary]: [Function; 4],
    slope: [f64; 2],
    points: &[[f64; 2]],
) -> impl Fn([f64; 2]) -> f64 + use<> {
    let size = degree + 1;
    let power = |x: f64, n: usize, order: usize| {
        (0..order).map(|k| n as f64 - k as f64).product::<f64>() * x.powi(n.saturating_sub(order) as i32)
    };
    let monomial = move |[x, y]: [f64; 2], k: usize, [a, b]: [usize; 2]| power(x, k % size, a) * power(y, k / size, b);
    let image = |p: [f64; 2], k: usize| {
        shift(p) * monomial(p, k, [0, 0])
            - diffusion(p) * (monomial(p, k, [2, 0]) + monomial(p, k, [0, 2]))
            - slope[0] * monomial(p, k, [1, 0])
            - slope[1] * monomial(p, k, [0, 1])
    };
    let lowered = |n: usize, x: f64| n.checked_sub(2).map_or(0.0, |n| polynomial(n, x).0);
    let is_first = method == EmbeddedMethod::First;
    let tests: Vec<_> = pairs(size, size).filter(|&(m, n)| n >= 2 && (is_first || m >= 2)).collect();
    let test = |(m, n): (usize, usize), [x, y]: [f64; 2]| match is_first {
        true => lowered(m, x) * polynomial(n, y).0 + polynomial(m, x).0 * lowered(n, y),
        false => (polynomial(m, x).0 - lowered(m, x)) * (polynomial(n, y).0 - lowered(n, y)),
    };
    let rule = Rule::gauss(size + 2);
    let integral = |row: usize, function: &dyn Fn([f64; 2]) -> f64| -> f64 {
        let nodes = pairs(size + 2, size + 2).map(|(i, j)| ([rule.points[i], rule.points[j]], i, j));
        nodes.map(|(p, i, j)| rule.weights[i] * rule.weights[j] * test(tests[row], p) * function(p)).sum()
    };
    let a = Mat::from_fn(tests.len(), size * size, |row, k| integral(row, &|p| image(p, k)));
    let f = Mat::from_fn(tests.len(), 1, |row, _| integral(row, source));
    let b = Mat::from_fn(points.len(), size * size, |row, k| monomial(points[row], k, [0, 0]));
    let h = Mat::from_fn(points.len(), 1, |row, _| boundary(points[row]));

    let svd = a.svd().unwrap();
    let particular = svd.pseudoinverse() * f;
    let null = svd.V().subcols(tests.len(), size * size - tests.len());
    let y = &particular + null * dense::least_squares(&(&b * null), &(h - &b * &particular));
    move |p| (0..size * size).map(|k| y[(k, 0)] * monomial(p, k, [0, 0])).sum()
}

#[test]
fn both_methods_match_a_dense_least_squares_solve() {
    let shape = kite();
    let points = shape.even_points(70).unwrap();
    let stop = Stop::Columns(usize::MAX);
    let settings = Settings { bounds: [[-1.0; 2], [1.0; 2]], points, ripple_weight: 0.0, stop };
    for method in METHODS {
        for (shift, slope) in [(0.0, [0.0; 2]), (7.0, [0.0; 2]), (2.0, [0.5, -0.3])] {
            // The data fit no polynomial solution, so only the same discrete problem gives the same answer.
            let data @ [alpha, beta, source, boundary]: [Function; 4] = [
                &|[x, _]| shift + slope[0] * x,
                &|[x, y]| 1.5 + slope[0] * x + slope[1] * y,
                &|[x, y]| 1.0 + 3.0 * x.powi(5) * y.powi(4) - y,
                &|[x, y]| (x - y).abs(),
            ];
            let problem =
                Embedded::new(&shape, 7).method(method).shift(alpha).diffusion(beta).source(source).boundary(boundary);
            let dense = dense_solve((method, 7), data, slope, &settings.points);
            let error = worst_error(&shape, &problem.solve_with(&settings).unwrap(), dense);
            assert!(error < 1e-8, "{method:?}, shift {shift}: {error:e}");
        }
    }
}

#[test]
fn a_small_thin_shape_far_from_the_origin_is_solved() {
    let (centre, size) = ([3.0, -2.0], 1e-3);
    let radius = move |theta: f64| size / theta.cos().hypot(8.0 * theta.sin());
    let shape = Shape::polar(centre, radius).unwrap();
    let local = |[x, y]: [f64; 2]| [(x - centre[0]) / size, (y - centre[1]) / size];
    let phase = |p| local(p)[0] + 2.0 * local(p)[1];
    for method in METHODS {
        for (shift, growth) in [(0.0, 0.0), (4.0, 0.0), (4.0, 0.7)] {
            let diffusion = |p| (growth * local(p)[0]).exp();
            let source = |p| (shift + 5.0 * diffusion(p)) * phase(p).sin() - growth * diffusion(p) * phase(p).cos();
            let solution = Embedded::new(&shape, 18)
                .method(method)
                .shift(|_| shift / (size * size))
                .diffusion(diffusion)
                .source(|p| source(p) / (size * size))
                .boundary(|p| phase(p).sin())
                .solve()
                .unwrap();
            let error = worst_error(&shape, &solution, |p| phase(p).sin());
            assert!(error < 1e-9, "{method:?}, shift {shift}, growth {growth}: {error:e}");
        }
    }
}

#[test]
fn torsion_of_an_equilateral_triangle_is_its_cubic() {
    let root = 3f64.sqrt();
    let shape = Shape::polygon([[2.0, 0.0], [-1.0, root], [-1.0, -root]]).unwrap();
    let exact = |[x, y]: [f64; 2]| (x + 1.0) * ((x - 2.0).powi(2) - 3.0 * y * y) / 12.0;
    for (method, degree) in METHODS.into_iter().flat_map(|method| [5, 6, 40].map(|degree| (method, degree))) {
        let solution = Embedded::new(&shape, degree).method(method).source(|_| 1.0).solve().unwrap();
        let error = worst_error(&shape, &solution, exact);
        assert!(error < 1e-11, "{method:?}, degree {degree}: {error:e}");
    }
}

#[test]
fn the_boundary_error_bounds_the_error_inside_a_hollow_shape() {
    let shape = Shape::polar([0.0; 2], |theta| 0.65 + 0.25 * (3.0 * theta).sin()).unwrap();
    // Harmonic inside, with a pole in a hollow of the curve: no polynomial on the frame comes close.
    let exact = |[x, y]: [f64; 2]| x.hypot(y - 0.5).ln();
    for method in METHODS {
        let bounds = [15, 35, 63].map(|degree| {
            let solution = Embedded::new(&shape, degree).method(method).boundary(exact).solve().unwrap();
            let error = worst_error(&shape, &solution, exact);
            assert!(error <= 1.05 * solution.boundary_error(), "{method:?}, degree {degree}: {error:e}");
            solution.boundary_error()
        });
        assert!(bounds[0] > bounds[1] && bounds[1] > bounds[2], "{method:?}: {bounds:?}");
    }
}

#[test]
fn the_least_degree_and_no_data_give_zero() {
    for method in METHODS {
        let solution = Embedded::new(&kite(), 2).method(method).solve().unwrap();
        assert_eq!(solution.value([0.0, 0.0]), Some(0.0));
        assert_eq!(solution.value([f64::NAN, 0.0]), None);
    }
}

#[test]
fn a_polygon_holds_its_sides_but_not_its_hollow() {
    let mut vertices = vec![[0.0, 0.0], [1.0, 0.0], [1.0, -1.0], [0.0, -1.0], [-1.0, -1.0], [-1.0, 1.0], [0.0, 1.0]];
    vertices.push(vertices[0]);
    for _ in 0..2 {
        let shape = Shape::polygon(vertices.clone()).unwrap();
        assert!([[0.0, 0.0], [0.5, 0.0], [-0.5, 0.0], [-1.0, 1.0], [0.5, -0.5]].iter().all(|&p| shape.contains(p)));
        assert!(![[0.5, 0.5], [1e-6, 1e-6], [-2.0, 0.0], [-2.0, 1.0], [2.0, -1.0]].iter().any(|&p| shape.contains(p)));
        vertices.reverse();
    }
}

fn assert_refused<T>(result: Result<T>, words: &str) {
    let error = result.err().unwrap_or_else(|| panic!("no error about {words:?}"));
    assert!(error.kind() == ErrorKind::Input && error.to_string().contains(words), "{error}");
}

#[test]
fn bad_curves_are_refused() {
    assert_refused(Shape::polygon([[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]]), "crosses itself");
    assert_refused(Shape::polygon([[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [1.0, 0.0], [0.0, 2.0]]), "crosses itself");
    assert_refused(Shape::polygon([[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]), "crosses itself");
    assert_refused(Shape::polygon([[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]]), "no area");
    assert_refused(Shape::polygon([[0.0, 0.0], [1.0, 0.0], [0.0, 0.0]]), "2 distinct vertices");
    assert_refused(Shape::polygon([[0.0, 0.0], [1.0, 0.0], [0.0, f64::NAN]]), "finite");
    assert_refused(Shape::polar([0.0; 2], |theta| 0.2 + theta.cos()), "the radius is -");
    assert_refused(Shape::polar([0.0; 2], |_| f64::NAN), "the radius is NaN");
    assert_refused(Shape::polar([0.0; 2], |theta| 1.0 + theta), "does not close");
    assert_refused(Shape::polar([f64::INFINITY, 0.0], |_| 1.0), "finite");
}

#[test]
fn bad_data_are_refused() {
    let shape = kite();
    for method in METHODS {
        let problem = |degree| Embedded::new(&shape, degree).method(method);
        assert_refused(problem(8).diffusion(|[x, _]| x).solve(), "the diffusion is -0.8");
        assert_refused(problem(8).shift(|_| -1.0).solve(), "the shift is -1");
        assert_refused(problem(8).source(|[x, _]| x.sqrt()).solve(), "the source is NaN");
        assert_refused(problem(8).boundary(|[x, _]| x.ln()).solve(), "the boundary value is NaN");
        assert_refused(problem(8).source(|_| 1e300).diffusion(|_| 1e-300).solve(), "double precision");
        assert_refused(problem(1).solve(), "no degree 1");
        assert_refused(problem(usize::MAX).solve(), "no degree");
        assert_refused(problem(100).shift(|[x, _]| x * x).solve(), "varies");
    }
}
