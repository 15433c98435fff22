//! A field on a rectangle, in colour, with a colour bar.

use super::canvas::{Area, Drawn, FONT};
use super::scale::Scale;
use ndarray::Array2;
use plotters::prelude::*;

/// How values become colours.
#[derive(Clone, Copy)]
pub(crate) enum Colours {
    /// Blue to red, with white at zero.
    Diverging,
    /// Dark to light, from the least value to the greatest.
    Sequential,
    /// Dark to light, from zero to this value.
    UpTo(f64),
}

/// A field sampled on a regular grid that includes the rectangle's edges.
pub(crate) struct Heatmap {
    pub title: String,
    /// Each axis's label, start and end. The vertical one runs downwards if its end is the lesser.
    pub x: (String, f64, f64),
    pub y: (String, f64, f64),
    /// Indexed [y, x] from the starts. NaN is left blank, and +∞ is dark grey, for outlines.
    pub values: Array2<f64>,
    pub colours: Colours,
    /// Whether both axes have the same unit, and so keep their proportions.
    pub to_scale: bool,
}

const LEFT: u32 = 66;
const BOTTOM: u32 = 44;
const TOP: u32 = 32;
const BAR: u32 = 88;

impl Heatmap {
    /// The panel that shows a rectangle of this height over width to scale, with little to spare.
    pub fn panel_size(aspect: f64) -> (u32, u32) {
        let width = (300.0 / aspect.sqrt()).clamp(130.0, 520.0);
        (width as u32 + LEFT + BAR, (width * aspect).clamp(90.0, 460.0) as u32 + TOP + BOTTOM)
    }

    pub(super) fn draw(&self, area: &Area, line: &[(f64, f64)]) -> Drawn {
        let (panel_width, panel_height) = area.dim_in_pixel();
        let (mut width, mut height) = (panel_width - LEFT - BAR, panel_height - TOP - BOTTOM);
        if self.to_scale {
            // A sliver is widened until it can be seen.
            let aspect = ((self.y.2 - self.y.1) / (self.x.2 - self.x.1)).abs();
            height = ((f64::from(width) * aspect) as u32).clamp(height.min(60), height);
            width = ((f64::from(height) / aspect) as u32).clamp(width.min(60), width);
        }
        area.draw_text(&self.title, &TextStyle::from((FONT, 17)), (LEFT as i32, 8))?;

        let finite = self.values.iter().copied().filter(|value| value.is_finite());
        let (scale, gradient) = match self.colours {
            Colours::Diverging => (Scale::linear("").spanning(finite.flat_map(|v| [v, -v]), 0.0), colorous::RED_BLUE),
            Colours::Sequential => (Scale::linear("").spanning(finite, 0.0), colorous::VIRIDIS),
            Colours::UpTo(top) => (Scale::linear("").spanning([0.0, top].into_iter(), 0.0), colorous::VIRIDIS),
        };
        let reversed = matches!(self.colours, Colours::Diverging);
        let palette: Vec<_> =
            (0..=254).map(|i| gradient.eval_rational(if reversed { 254 - i } else { i }, 255)).collect();
        let ink = |share: f64| match palette.get((share.clamp(0.0, 1.0) * 254.0).round() as usize) {
            Some(colour) if share.is_finite() => [colour.r, colour.g, colour.b],
            _ if share == f64::INFINITY => [60; 3],
            _ => [255; 3],
        };
        let limits = scale.range();
        let share = |x: f64, y: f64| (self.value_at(x, y) - limits.start) / (limits.end - limits.start);
        let share = |x, y| if self.is_outlined([x, y], [width, height]) { f64::INFINITY } else { share(x, y) };
        paint(area, LEFT, (width, height), |x, y| ink(share(x, y)))?;
        paint(area, LEFT + width + 14, (12, height), |_, y| ink(y))?;
        for (right, down) in [(0, 0), (1, 0), (0, 1)] {
            let pixel = |&(x, y): &(f64, f64)| {
                let across = (x - self.x.1) / (self.x.2 - self.x.1) * f64::from(width);
                let below = (self.y.2 - y) / (self.y.2 - self.y.1) * f64::from(height);
                (LEFT as i32 + across as i32 + right, TOP as i32 + below as i32 + down)
            };
            area.draw(&PathElement::new(line.iter().map(pixel).collect::<Vec<_>>(), BLACK))?;
        }

        let ruler = |(_, from, to): &(String, f64, f64)| Scale::linear("").spanning([*from, *to].into_iter(), 0.0);
        let y = if self.y.2 < self.y.1 { ruler(&self.y).reversed() } else { ruler(&self.y) };
        let frame = area.clone().shrink((8, TOP), (LEFT - 8 + width, height + BOTTOM));
        ChartBuilder::on(&frame)
            .x_label_area_size(BOTTOM)
            .y_label_area_size(LEFT - 8)
            .build_cartesian_2d(ruler(&self.x), y)?
            .configure_mesh()
            .disable_mesh()
            .x_labels((width / 45).max(2) as usize)
            .y_labels((height / 30).max(2) as usize)
            .label_style((FONT, 15))
            .axis_desc_style((FONT, 16))
            .x_desc(&self.x.0)
            .y_desc(&self.y.0)
            .draw()?;
        let bar = area.clone().shrink((LEFT + width + 14, TOP), (BAR - 14, height));
        ChartBuilder::on(&bar)
            .right_y_label_area_size(BAR - 26)
            .build_cartesian_2d(0.0..1.0, scale)?
            .configure_mesh()
            .disable_mesh()
            .y_labels((height / 30).clamp(3, 7) as usize)
            .label_style((FONT, 15))
            .draw()?;
        Ok(())
    }

    /// Whether an outline crosses a pixel, which may cover many values. The whole rectangle has so many `pixels`.
    fn is_outlined(&self, centre: [f64; 2], pixels: [u32; 2]) -> bool {
        let [columns, rows] = [(0, self.values.ncols()), (1, self.values.nrows())].map(|(a, count)| {
            let index = |side: f64| ((centre[a] + side / f64::from(pixels[a])) * (count as f64 - 1.0)).round() as usize;
            index(-0.5)..count.min(index(0.5) + 1)
        });
        rows.into_iter().any(|j| columns.clone().any(|i| self.values[(j, i)] == f64::INFINITY))
    }

    /// The value at these shares of the two axes, by bilinear interpolation.
    fn value_at(&self, x: f64, y: f64) -> f64 {
        let cell = |share: f64, count: usize| {
            let at = share * (count - 1) as f64;
            let low = (at as usize).min(count - 1);
            (low, (low + 1).min(count - 1), at - low as f64)
        };
        if self.values.is_empty() {
            return f64::NAN;
        }
        let ((i0, i1, s), (j0, j1, t)) = (cell(x, self.values.ncols()), cell(y, self.values.nrows()));
        let along = |j: usize| self.values[(j, i0)] * (1.0 - s) + self.values[(j, i1)] * s;
        along(j0) * (1.0 - t) + along(j1) * t
    }
}

/// Fills a rectangle by `colour(share rightwards, share upwards)`.
fn paint(area: &Area, left: u32, (width, height): (u32, u32), colour: impl Fn(f64, f64) -> [u8; 3]) -> Drawn {
    let share = |pixel: u32, count: u32| (f64::from(pixel) + 0.5) / f64::from(count);
    let mut pixels = Vec::with_capacity(3 * (width * height) as usize);
    for (row, column) in (0..height).flat_map(|row| (0..width).map(move |column| (row, column))) {
        pixels.extend(colour(share(column, width), 1.0 - share(row, height)));
    }
    let bitmap = BitMapElement::<_>::with_owned_buffer((left as i32, TOP as i32), (width, height), pixels);
    Ok(area.draw(&bitmap.ok_or("a bitmap of the wrong size")?)?)
}
