//! What `snapshots.png` shows.

use crate::support::Sandbox;

/// The rows of the first panel, without its colour bar.
fn first_panel(case: &str, columns: usize) -> Vec<Vec<[u8; 3]>> {
    let sandbox = Sandbox::with_case(case);
    sandbox.run("run case.ron --out out --no-frames").succeeded();
    let bytes = std::io::Cursor::new(std::fs::read(sandbox.path("out/snapshots.png")).unwrap());
    let mut reader = png::Decoder::new(bytes).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut pixels).unwrap();
    let rows = pixels.as_chunks().0.chunks(info.width as usize).take(info.height as usize * columns / 6);
    rows.map(|row| row[..row.len() / columns - 88].to_vec()).collect()
}

/// A push that is wider than long moves the tissue more along x than along y.
#[test]
fn a_push_is_drawn_along_itself_with_depth_downwards() {
    let push = |walls: &str| {
        let case = format!(
            r#"(
            domain: (x: (to: 1, elements: 8), y: (to: 1, elements: 8)), walls: (x: Periodic, {walls}),
            material: (shear_modulus: 1, density: 1), time: (end: 0.06),
            sources: [Gaussian(centre: (x: 0.5, y: 0.25), width: (x: 0.25, y: 0.1), force: (y: 1))],
        )"#
        );
        let rows = first_panel(&case, 3);
        let red = |row: &[[u8; 3]]| row.iter().filter(|pixel| pixel[0].saturating_sub(pixel[2]) > 60).count();
        let reddest = (0..rows.len()).max_by_key(|&row| red(&rows[row])).unwrap();
        // Under the push, ux is zero. The field is 300 pixels wide, and starts at pixel 66.
        assert_eq!(red(&rows[reddest][206..226]), 20);
        reddest as f64 / rows.len() as f64
    };
    assert!(push("y: Clamped") < 0.45);
    assert!(push("y_max: Free") > 0.55);
}

#[test]
fn a_piston_on_a_body_of_revolution_is_drawn_at_the_top() {
    let case = r#"(
        domain: (symmetry: Axial, x: (to: 1, elements: 4), y: (to: 1, elements: 4)),
        walls: (y_min: Driven(displacement: (y: "t"), patch: "x < 0.5")),
        material: (shear_modulus: 1, density: 1), time: (end: 0.3),
    )"#;
    let rows = first_panel(case, 3);
    let red = |row: &usize| rows[*row].iter().filter(|pixel| pixel[0].saturating_sub(pixel[2]) > 60).count();
    assert!((0..rows.len()).max_by_key(red).unwrap() < rows.len() / 2);
}

#[test]
fn every_layer_of_a_flat_domain_is_outlined() {
    let layer = |top: f64| format!(r#"(shape: Where("y < {top}"), material: (shear_modulus: {})),"#, 1.0 + top);
    let case = format!(
        r#"(
        domain: (x: (to: 6, elements: 4), y: (to: 1, elements: 2)), material: (shear_modulus: 1, density: 1),
        regions: [{}], initial: (displacement: (y: "sin(x)")), time: (end: 0.1),
    )"#,
        [0.83, 0.71, 0.52, 0.4, 0.27, 0.11].map(layer).concat()
    );
    let is_line = |row: &Vec<[u8; 3]>| row.iter().filter(|&&pixel| pixel == [60; 3]).count() > 300;
    let lines: Vec<_> = first_panel(&case, 2).iter().map(is_line).collect();
    assert_eq!(lines.windows(2).filter(|pair| *pair == [false, true]).count(), 6);
}

/// The box's lateral–axial plane is a half cylinder, whose picture would be as wide as the tube and hide its wall.
#[test]
fn a_tube_is_drawn_in_the_plane_of_its_axis() {
    let case = r#"(
        domain: (
            x: (to: "pi", elements: 3), y: (from: 0.5, to: 2.5, elements: 2), z: (to: 6, elements: 3),
            map: (x: "y * sin(x)", y: "y * cos(x)"),
        ),
        walls: (all: Slip), material: (shear_modulus: 1, density: 1), time: (end: 0.1),
        regions: [(shape: Cylinder(centre: (x: 0), axis: (z: 1), radius: 1.5), material: (shear_modulus: 2))],
        sources: [Gaussian(centre: (y: 1.5), width: (x: 1, y: 1, z: 1), force: (y: 1))],
    )"#;
    // The plane x = 0 cuts the region's surface in one line along z.
    let rows = first_panel(case, 3);
    let is_line = |column: usize| rows.iter().filter(|row| row[column] == [60; 3]).count() > rows.len() / 2;
    let lines = Vec::from_iter((0..rows[0].len()).map(is_line));
    assert_eq!(lines.windows(2).filter(|pair| *pair == [false, true]).count(), 1);
}
