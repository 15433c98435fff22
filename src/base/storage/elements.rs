//! Where values live that belong to the nodes of each element, and so may jump across its faces.
//!
//! They lie by pencil, batch, node of the element and lane. Lanes beyond the last element repeat it.

use super::{Layout, Pencil};

impl Layout {
    /// The elements along x that a row has room for.
    pub fn padded_elements(&self) -> usize {
        self.batches * self.lanes
    }

    /// The values on one z plane of a batch. A 2D element is one such plane.
    pub fn plane_values(&self) -> usize {
        (self.order + 1).pow(2) * self.lanes
    }

    /// The values of a pencil.
    pub fn pencil_values(&self) -> usize {
        self.padded_elements() * self.element_nodes()
    }

    /// The values of this rank.
    pub fn element_values(&self) -> usize {
        self.pencils() * self.pencil_values()
    }

    /// The places of the nodes of element `x`, within its pencil.
    #[inline]
    pub fn places_in_pencil(&self, x: usize) -> impl Iterator<Item = usize> + use<> {
        let (nodes, lanes) = (self.element_nodes(), self.lanes);
        let lane = x & (lanes - 1);
        (0..nodes).map(move |node| (x - lane) * nodes + node * lanes + lane)
    }

    /// The place of node number `node` of an element.
    #[inline]
    pub fn element_place(&self, [x, y, z]: [usize; 3], node: usize) -> usize {
        let lane = x & (self.lanes - 1);
        self.number(Pencil { y, z }) * self.pencil_values()
            + (x - lane) * self.element_nodes()
            + node * self.lanes
            + lane
    }

    /// The places of all its nodes.
    #[inline]
    pub fn element_places(&self, [x, y, z]: [usize; 3]) -> impl Iterator<Item = usize> + use<> {
        let first = self.number(Pencil { y, z }) * self.pencil_values();
        self.places_in_pencil(x).map(move |place| first + place)
    }

    /// Each of this rank's lanes: the element that it holds or repeats, and the places of its nodes.
    pub fn element_lanes(&self) -> impl Iterator<Item = ([usize; 3], impl Iterator<Item = usize>)> {
        (0..self.pencils()).map(|number| self.pencil(number)).flat_map(move |Pencil { y, z }| {
            (0..self.padded_elements())
                .map(move |x| ([x.min(self.elements[0] - 1), y, z], self.element_places([x, y, z])))
        })
    }
}
