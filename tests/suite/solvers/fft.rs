use base::simd::Simd;
use solvers::Complex64;
use solvers::transform::fft::DoubleFft;

#[test]
fn every_length_matches_the_sum() {
    for simd in Simd::available() {
        let width = simd.width();
        let input = |m: usize, lane: usize| Complex64::new(((m * m + lane) as f64).sin(), ((m * lane) as f64).cos());
        for len in (1..=130).chain([166, 194, 263, 289, 512, 641]) {
            let fft = DoubleFft::new(simd, len);
            let mut data = vec![0.0; 2 * width * len];
            for (m, lane) in (0..len).flat_map(|m| (0..width).map(move |lane| (m, lane))) {
                let at = fft.slot(m) * 2 * width + lane;
                Complex64 { re: data[at], im: data[at + width] } = input(m, lane);
            }
            fft.run(&mut data, &mut vec![f64::NAN; fft.scratch_len()]);
            for (k, lane) in (0..len).map(|k| (k, k % width)) {
                let phase = |m: usize| Complex64::cis(-std::f64::consts::TAU * (k * m % len) as f64 / len as f64);
                let exact: Complex64 = (0..len).map(|m| input(m, lane) * phase(m)).sum();
                let found = Complex64::new(data[2 * width * k + lane], data[2 * width * k + width + lane]);
                assert!((found - exact).norm() < 1e-11, "{} length {len}, output {k}", simd.name());
            }
        }
    }
}
