//! The time step allocates nothing.

use elastofft::{Case, Simulation};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

thread_local!(static IS_WATCHED: Cell<bool> = const { Cell::new(false) });
static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[allow(unsafe_code)]
// SAFETY: both calls go to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(usize::from(IS_WATCHED.get()), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_step_allocates_nothing() {
    let text = r#"(
        domain: (x: (to: 1, elements: 9), y: (to: 1, elements: 5), z: (to: 1, elements: 6)),
        sources: [
            Gaussian(centre: (x: 0.5), width: (x: 0.3), force: (z: 1), pulse: Rect(duration: 0.02)),
            Force(force: (y: "sin(x + t * z)")),
        ],
        REST
    )"#;
    let variants = [
        "walls: (all: Slip), material: (shear_speed: 1), time: (end: 1, order: 4),",
        "walls: (all: Absorbing), material: (shear_speed: 1), time: (end: 1), precision: Single,",
        "material: (shear_speed: 1), time: (end: 1), penalty: (form: Conservative),",
        r#"material: (shear_speed: 1, density: "1000 * (2 + x * y)"), time: (end: 1), penalty: (passes: 3),
         regions: [(shape: Where("z > 0.5"), material: (shear_modulus: 0)), (shape: Where("x < 1 / 3 && z < 0.5"), material: (shear_speed: 2))],"#,
        "walls: (x_max: Absorbing, y_max: Free, z_min: Driven(displacement: (x: 1), pulse: Sine(frequency: 1))),
         material: (shear_speed: 1, viscosity: 1, relaxation: [(modulus: 500, time: 0.1)]), time: (end: 1),",
        r#"walls: (y_max: Driven(displacement: (y: 1), patch: "x < 0.5")), material: (shear_speed: 1), time: (end: 1),
         regions: [(shape: Where("z < 0.3"), motion: Driven(displacement: (x: "y * t", y: "sin(z * t)")))],"#,
    ];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    pool.broadcast(|_| IS_WATCHED.set(true));
    for variant in variants {
        pool.install(|| {
            let mut simulation = Simulation::new(&Case::parse(&text.replace("REST", variant), &[]).unwrap()).unwrap();
            let before = ALLOCATIONS.load(Relaxed);
            assert!(before > 0);
            (0..10).for_each(|_| simulation.step().unwrap());
            assert_eq!(ALLOCATIONS.load(Relaxed), before, "{variant}");
        });
    }
}
