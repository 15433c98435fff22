//! Springs that tie some nodes to each other and to the ground.

use base::comm::Comm;
use base::sem::{Point, map};
use base::storage::Layout;

/// The nodes of a network, and which of them are tied to each other. Every rank must see the same.
pub(super) trait Pattern {
    /// The first copy of a node, if it is in the network.
    fn member(&self, node: [usize; 3]) -> Option<[usize; 3]>;

    /// The first copies to which a member is tied, each with the axis along which it lies.
    fn partners(&self, node: [usize; 3]) -> Vec<([usize; 3], usize)>;

    /// The members that may be tied to a node of another rank, x fastest.
    fn shared(&self) -> Vec<[usize; 3]>;

    /// The unit normal along which alone the springs act on a node, if it slides.
    fn normal(&self, node: [usize; 3]) -> Option<Point>;

    /// The stiffness of a node's spring to the ground.
    fn ground(&self, node: [usize; 3]) -> f64;

    /// A tie along an axis has the mean of these at its two ends, times its [`Self::closeness`].
    fn strengths(&self, node: [usize; 3]) -> Point;

    fn closeness(&self, ends: [[usize; 3]; 2], axis: usize) -> f64;
}

struct Knot {
    /// Its place in a field.
    index: usize,
    normal: Option<Point>,
    ground: f64,
    /// Where its ties start.
    first_tie: usize,
}

impl Knot {
    fn along_springs(&self, vector: Point) -> Point {
        self.normal.map_or(vector, |normal| normal.map(|entry| entry * map::dot(normal, vector)))
    }
}

/// A symmetric, positive definite stiffness S on those nodes.
pub(super) struct Network {
    /// This rank's nodes, and where each line's start.
    knots: Vec<Knot>,
    starts: Vec<usize>,
    /// The place of the far end among the `stretches`, and the stiffness.
    ties: Vec<(usize, f64)>,
    /// For each shared node, its knot, if this rank owns it.
    owned: Vec<Option<usize>>,
    /// The displacement of each knot, and then of each shared node.
    stretches: Vec<Point>,
}

impl Network {
    /// About the memory of a node with six ties, while it is built.
    pub const BYTES: usize = size_of::<Knot>() + 6 * size_of::<(usize, f64)>() + 2 * size_of::<Point>();

    pub fn new(comm: &Comm, layout: &Layout, pattern: &dyn Pattern) -> Self {
        let nodes = Vec::from_iter(layout.nodes().filter(|&node| pattern.member(node).is_some()));
        let shared = if comm.size() > 1 { pattern.shared() } else { Vec::new() };
        let find = |all: &[[usize; 3]], [i, j, k]: [usize; 3]| {
            all.binary_search_by_key(&[k, j, i], |&[i, j, k]| [k, j, i]).ok()
        };
        let mut this = Self {
            knots: Vec::with_capacity(nodes.len()),
            starts: (0..=layout.lines()).map(|line| nodes.partition_point(|&at| layout.line_of(at) < line)).collect(),
            ties: Vec::new(),
            owned: shared.iter().map(|&node| find(&nodes, node).filter(|_| layout.owns(node))).collect(),
            stretches: nodes.iter().map(|&node| pattern.strengths(node)).collect(),
        };
        this.share(comm);
        let place = |node| {
            let remote = || Some(nodes.len() + find(&shared, node)?);
            find(&nodes, node).or_else(remote).expect("a partner is on this rank, or shared")
        };
        for &node in &nodes {
            let (original, first_tie) = (pattern.member(node).unwrap_or(node), this.ties.len());
            for (partner, axis) in pattern.partners(original) {
                let (own, other) = (place(original), place(partner));
                let strength = (this.stretches[own][axis] + this.stretches[other][axis]) / 2.0;
                this.ties.push((other, strength * pattern.closeness([original, partner], axis)));
            }
            let (normal, ground) = (pattern.normal(node), pattern.ground(node));
            this.knots.push(Knot { index: layout.index(node), normal, ground, first_tie });
        }
        this.ties.shrink_to_fit();
        this
    }

    /// Gives every rank the `stretches` of the shared nodes, from their owners.
    fn share(&mut self, comm: &Comm) {
        if self.owned.is_empty() {
            return;
        }
        let own = self.starts[self.starts.len() - 1];
        self.stretches.resize(own + self.owned.len(), [0.0; 3]);
        let (own, shared) = self.stretches.split_at_mut(own);
        shared.iter_mut().zip(&self.owned).for_each(|(value, knot)| *value = knot.map_or([0.0; 3], |knot| own[knot]));
        let (values, rank) = (shared.as_flattened_mut(), comm.rank());
        comm.sum_to_root(values);
        // And back down the same binary tree.
        for gap in (0..comm.size().next_power_of_two().ilog2()).rev().map(|level| 1 << level) {
            if rank % (2 * gap) == gap {
                comm.send_receive(&[], None, values, Some(rank - gap));
            } else if rank % (2 * gap) == 0 && rank + gap < comm.size() {
                comm.send_receive(values, Some(rank + gap), &mut [], None);
            }
        }
    }

    /// Takes the `displacement` on which [`Self::add_force`] acts.
    pub fn stretch(&mut self, comm: &Comm, layout: &Layout, displacement: &[f64]) {
        for (stretch, knot) in self.stretches.iter_mut().zip(&self.knots) {
            *stretch = knot.along_springs(layout.vector(displacement, knot.index));
        }
        self.share(comm);
    }

    /// Adds one line of `scale` × S × that displacement, with the springs to the ground `firmness` times as stiff.
    pub fn add_force(&self, layout: &Layout, line: usize, [scale, firmness]: [f64; 2], force: &mut [f64]) {
        for number in self.starts[line]..self.starts[line + 1] {
            let (knot, own) = (&self.knots[number], self.stretches[number]);
            let end = self.knots.get(number + 1).map_or(self.ties.len(), |next| next.first_tie);
            let mut sum = own.map(|part| firmness * knot.ground * part);
            for &(other, stiffness) in &self.ties[knot.first_tie..end] {
                let other = self.stretches[other];
                sum = [0, 1, 2].map(|c| sum[c] + stiffness * (own[c] - other[c]));
            }
            let (sum, position) = (knot.along_springs(sum), knot.index - line * layout.line_len);
            (0..layout.components).for_each(|c| force[position + c * layout.row_len] += scale * sum[c]);
        }
    }
}
