//! The load of a Gaussian on a box, which is a product of one factor for each axis.

use crate::build::survey::WIDEST_WRAPPED;
use crate::read::sources::{Bell, check_inside};
use crate::syntax::formula::{Binary, Expr, Unary, Variable};
use base::error::Result;
use base::readable;
use base::sem::Point;
use engine::elasticity::loads;
use engine::elasticity::{Domain, Load, Model};

impl Bell {
    pub(super) fn expr(&self) -> Expr {
        let square = |a: usize| {
            let distance = Expr::Variable(Variable::Space(a)) - Expr::Number(self.centre[a]);
            Some(Binary::Power.of(distance / Expr::Number(self.widths[a]?), Expr::Number(2.0)))
        };
        Unary::Exp.of((0..3).filter_map(square).fold(Expr::Number(0.0), |sum, square| sum - square))
    }

    /// Refuses a bell whose integral over the domain, `inside`, is almost nothing.
    pub(super) fn check(&self, domain: &Domain, inside: f64) -> Result<()> {
        let ([low, high], dimension) = (domain.extent(), domain.dimension());
        let span = |a: usize| {
            (high[a] - low[a]).min(self.widths[a].map_or(f64::INFINITY, |width| width * std::f64::consts::PI.sqrt()))
        };
        let whereabouts = || format!("at {}", readable::point(&self.centre[..dimension]));
        check_inside(domain, inside, (0..dimension).map(span).product(), whereabouts)
    }

    /// `direction` times the bell, on a domain without a map.
    pub(super) fn load(&self, model: &Model, direction: Point) -> Result<Load> {
        let (domain, mut inside) = (&model.domain, 1.0);
        let factors = [0, 1, 2].map(|a| {
            let Some(axis) = domain.inner.axes().get(a) else { return vec![1.0] };
            let (centre, period) = (self.centre[a], axis.length());
            let within = match self.widths[a] {
                Some(width) if domain.periodic()[a] && width <= WIDEST_WRAPPED * period => {
                    let (nearest, reach) = (
                        axis.start() + (centre - axis.start()).rem_euclid(period),
                        (6.0 * width / period).ceil() as i32,
                    );
                    let copies =
                        (-reach..=reach).map(|k| loads::gaussian(axis, nearest + f64::from(k) * period, Some(width)));
                    copies.reduce(|sum, copy| sum.iter().zip(copy).map(|(a, b)| a + b).collect()).unwrap_or_default()
                }
                width => loads::gaussian(axis, centre, width),
            };
            inside *= within.iter().sum::<f64>();
            if self.widths[a].is_none() {
                return domain.grid.axes()[a].weights();
            }
            let mut factor = vec![0.0; model.layout.shape[a]];
            factor[domain.inner_nodes()[a].clone()].copy_from_slice(&within);
            factor
        });
        self.check(domain, inside)?;
        Ok(Load::separable(model, direction, factors, inside))
    }
}
