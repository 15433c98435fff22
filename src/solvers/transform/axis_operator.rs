//! One axis of a separable problem, and what each way to solve along it would cost.
//!
//! Costs are in processor cycles for one vector of nodes, there and back. They were fitted on one machine, and only
//! choose among methods that agree to rounding. They depend on nothing but the problem, so every run chooses alike.

use super::axis_transform::AxisTransform;
use super::banded_axis::stored_width;
use super::bloch::ReferenceElement;
use super::boundary::Boundary;
use super::dense_axis::DenseAxis;
use super::fourier_axis::FourierAxis;
use super::pair::MatrixPair;
use base::error::Result;
use base::simd::{Real, Simd};
use faer::Mat;

/// Beyond this many nodes, an axis of equal elements is not worth assembling.
const LONGEST_ASSEMBLED: usize = 400;
/// Factors up to this many bytes stay in a cache. An axis that has an FFT is not given more.
const CACHED_FACTORS: usize = 4 << 20;

/// How a solve deals with one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AxisMethod {
    /// HOFFT's transform to the eigenvectors.
    Fft,
    /// The same transform as a product with their matrix.
    Dense,
    /// No transform, but Gaussian elimination of each line.
    Banded,
}

impl AxisMethod {
    /// The name in summaries.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fft => "fft",
            Self::Dense => "dense",
            Self::Banded => "banded",
        }
    }
}

/// The stiffness K and the mass M of an axis. Node i is entry `positions[i]` of a line of `len` entries.
pub struct AxisOperator {
    matrices: AxisMatrices,
    pub positions: Vec<usize>,
    pub len: usize,
}

enum AxisMatrices {
    /// Equal elements. With its `pair`, the axis may take another method than the FFT.
    Uniform {
        element: ReferenceElement,
        size: f64,
        ends: [Boundary; 2],
        pair: Option<MatrixPair>,
    },
    Assembled(MatrixPair),
    /// The same, for solutions that have one value at both ends.
    Joined(MatrixPair),
}

impl AxisOperator {
    /// Elements of one `size`, which take the FFT.
    pub(crate) fn fourier(
        element: ReferenceElement,
        size: f64,
        ends: [Boundary; 2],
        positions: Vec<usize>,
        len: usize,
    ) -> Self {
        Self { matrices: AxisMatrices::Uniform { element, size, ends, pair: None }, positions, len }
    }

    /// Spectral elements of one `order` and `size`, with periodic or Neumann ends, which take the FFT.
    pub fn uniform(order: usize, size: f64, periodic: bool, positions: Vec<usize>, len: usize) -> Self {
        let ends = [if periodic { Boundary::Periodic } else { Boundary::Neumann }; 2];
        Self::fourier(ReferenceElement::lumped(order), size, ends, positions, len)
    }

    /// Lets a short [`Self::uniform`] axis between walls take a dense product or elimination, if that costs less.
    pub fn or_faster(mut self) -> Self {
        let nodes = self.positions.len();
        if let AxisMatrices::Uniform { element, size, ends: [Boundary::Neumann, _], pair } = &mut self.matrices
            && nodes <= LONGEST_ASSEMBLED
        {
            *pair = Some(MatrixPair::uniform(element.order(), *size, (nodes - 1) / element.order()));
        }
        self
    }

    /// Any symmetric pair, with M positive definite. So is K, but for one null vector if it is `singular`.
    ///
    /// That vector must not vanish at the last node.
    pub fn assembled(stiffness: Mat<f64>, mass: Mat<f64>, singular: bool, positions: Vec<usize>, len: usize) -> Self {
        Self { matrices: AxisMatrices::Assembled(MatrixPair { stiffness, mass, singular }), positions, len }
    }

    /// A singular pair on a periodic axis, whose two end nodes are one. Each has its own side's share of a load.
    pub fn joined(stiffness: Mat<f64>, mass: Mat<f64>, positions: Vec<usize>, len: usize) -> Self {
        Self { matrices: AxisMatrices::Joined(MatrixPair { stiffness, mass, singular: true }), positions, len }
    }

    /// The pair, unless the ends are joined.
    pub(super) fn pair(&self) -> Option<&MatrixPair> {
        match &self.matrices {
            AxisMatrices::Uniform { pair, .. } => pair.as_ref(),
            AxisMatrices::Assembled(pair) => Some(pair),
            AxisMatrices::Joined(_) => None,
        }
    }

    /// The cheaper of the two transforms.
    pub(super) fn transform_method(&self) -> AxisMethod {
        let has_fft = matches!(self.matrices, AxisMatrices::Uniform { .. });
        if has_fft && self.fourier_cost() <= self.dense_cost() { AxisMethod::Fft } else { AxisMethod::Dense }
    }

    /// That transform to the axis's eigenvectors, for lines that are cut after `len` entries.
    pub(super) fn transform<T: Real>(&self, simd: Simd, len: usize) -> Result<AxisTransform<T>> {
        let is_joined = matches!(self.matrices, AxisMatrices::Joined(_));
        let dense =
            |pair| DenseAxis::new(simd, pair, is_joined, &self.positions, len).map(Box::new).map(AxisTransform::Dense);
        match &self.matrices {
            AxisMatrices::Assembled(pair) | AxisMatrices::Joined(pair) => dense(pair),
            AxisMatrices::Uniform { pair: Some(pair), .. } if self.transform_method() == AxisMethod::Dense => {
                dense(pair)
            }
            AxisMatrices::Uniform { element, size, ends, .. } => {
                let axis = FourierAxis::new(simd, element, *size, *ends, &self.positions, len);
                Ok(AxisTransform::Fourier(Box::new(axis)))
            }
        }
    }

    /// What elimination along this axis would save over its transform, if it can save anything.
    ///
    /// `bytes` is the size of the array.
    pub(super) fn saving_by_elimination(&self, bytes: usize) -> Option<f64> {
        let pair = self.pair()?;
        let factors = 1 + stored_width(pair)?;
        let is_cached = factors * bytes <= CACHED_FACTORS;
        let cost = 6.0 + factors as f64 * if is_cached { 2.5 } else { 5.0 };
        // The transform comes with a division.
        let saving = self.dense_cost().min(self.fourier_cost()) + 4.0 - cost;
        (saving > 0.0 && (is_cached || matches!(self.matrices, AxisMatrices::Assembled(_)))).then_some(saving)
    }

    fn dense_cost(&self) -> f64 {
        let products = |pair: &MatrixPair| pair.nodes() as f64 / if pair.is_mirror_symmetric() { 2.0 } else { 1.0 };
        self.pair().map_or(f64::INFINITY, |pair| 10.0 + products(pair))
    }

    fn fourier_cost(&self) -> f64 {
        let AxisMatrices::Uniform { element, .. } = &self.matrices else { return f64::INFINITY };
        33.0 + super::fft::large_factor((self.positions.len() - 1) / element.order()).min(60) as f64
    }
}
