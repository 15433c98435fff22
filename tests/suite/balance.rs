//! The shares of the threads.

use engine::elasticity::Balance;

fn settled(costs: &[f64], slabs: usize) -> Vec<usize> {
    let mut balance = Balance::new(costs.len(), slabs);
    let starts = |balance: &Balance| Vec::from_iter((0..=slabs).map(|slab| balance.start(slab)));
    for _ in 0..4 * costs.len() {
        let starts = starts(&balance);
        balance.adjust(|slab| costs[starts[slab]..starts[slab + 1]].iter().sum());
    }
    starts(&balance)
}

#[test]
fn costly_layers_end_in_thinner_slabs_and_no_slab_is_empty() {
    assert_eq!(settled(&[1.0; 12], 3), [0, 4, 8, 12]);
    assert_eq!(settled(&[1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0], 2), [0, 6, 9]);
    assert_eq!(settled(&[100.0, 1.0, 1.0, 1.0, 1.0, 1.0], 2), [0, 1, 6]);
}
