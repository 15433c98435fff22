//! Curves against two axes, with a legend beside them.

use super::canvas::{Area, Drawn, FONT};
use super::scale::Scale;
use plotters::prelude::*;

/// How a [`Series`] is drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum Stroke {
    Line,
    Dashed,
    Dots,
    LineAndDots,
}

/// One curve. Points that its axes cannot show are left out.
pub struct Series {
    /// The legend's entry; none if empty.
    pub name: String,
    pub points: Vec<(f64, f64)>,
    pub stroke: Stroke,
    /// An index into a palette of ten.
    pub colour: usize,
}

/// A line chart.
pub struct Chart {
    pub title: String,
    pub x: Scale,
    pub y: Scale,
    pub series: Vec<Series>,
}

impl Series {
    fn ink(&self) -> RGBColor {
        let colour = colorous::CATEGORY10[self.colour % 10];
        RGBColor(colour.r, colour.g, colour.b)
    }
}

impl Chart {
    pub(super) fn draw(&self, area: &Area) -> Drawn {
        let place = |series: &Series| -> Vec<(f64, f64)> {
            let positions = series.points.iter().map(|&(x, y)| (self.x.position(x), self.y.position(y)));
            positions.filter(|(x, y)| x.is_finite() && y.is_finite()).collect()
        };
        let curves: Vec<_> = self.series.iter().map(place).collect();
        let has_dots = self.series.iter().any(|series| matches!(series.stroke, Stroke::Dots | Stroke::LineAndDots));
        let x = self.x.spanning(curves.iter().flatten().map(|point| point.0), if has_dots { 0.04 } else { 0.0 });
        let y = self.y.spanning(curves.iter().flatten().map(|point| point.1), 0.05);
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, (FONT, 18))
            .margin(8)
            .margin_right(self.draw_legend(area)? + 18)
            .x_label_area_size(44)
            .y_label_area_size(76)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .x_labels(8)
            .y_labels(8)
            .max_light_lines(0)
            .bold_line_style(RGBColor(228, 228, 228))
            .label_style((FONT, 15))
            .axis_desc_style((FONT, 16))
            .x_desc(&self.x.label)
            .y_desc(&self.y.label)
            .draw()?;
        for (series, curve) in self.series.iter().zip(curves) {
            let ink = series.ink();
            if matches!(series.stroke, Stroke::Dots | Stroke::LineAndDots) {
                chart.draw_series(curve.iter().map(|&point| Circle::new(point, 3, ink.filled())))?;
            }
            let mut pixels: Vec<_> = curve.iter().map(|point| chart.backend_coord(point)).collect();
            pixels.dedup();
            let (left, top) = area.get_base_pixel();
            let pixels: Vec<_> = pixels.into_iter().map(|(x, y)| (x - left, y - top)).collect();
            draw_line(area, &pixels, series)?;
        }
        Ok(())
    }

    /// Draws the legend at the right edge, where it hides nothing, and returns its width.
    fn draw_legend(&self, area: &Area) -> Result<u32, Box<dyn std::error::Error>> {
        const ROW: i32 = 19;
        let (width, height) = area.dim_in_pixel();
        let style = TextStyle::from((FONT, 15));
        let rows = ((height as i32 - 60) / ROW).max(1) as usize;
        let named: Vec<_> = self.series.iter().filter(|series| !series.name.is_empty()).take(rows).collect();
        let text_width = |series: &&Series| area.estimate_text_size(&series.name, &style).map_or(0, |size| size.0 + 36);
        let needed = named.iter().map(text_width).max().unwrap_or(0).min(width * 2 / 5);
        let left = (width - needed) as i32 - 4;
        for (row, series) in named.into_iter().enumerate() {
            let y = 44 + ROW * row as i32;
            draw_line(area, &[(left, y), (left + 22, y)], series)?;
            if matches!(series.stroke, Stroke::Dots | Stroke::LineAndDots) {
                area.draw(&Circle::new((left + 11, y), 3, series.ink().filled()))?;
            }
            area.draw_text(&series.name, &style, (left + 28, y - 7))?;
        }
        Ok(needed)
    }
}

fn draw_line(area: &Area, pixels: &[(i32, i32)], series: &Series) -> Drawn {
    match series.stroke {
        Stroke::Dots => {}
        Stroke::Dashed => area.draw(&plotters::element::DashedPathElement::new(pixels.to_vec(), 6, 4, series.ink()))?,
        // Thin lines side by side: plotters' thick ones have spikes at their joints.
        Stroke::Line | Stroke::LineAndDots => {
            for (right, down) in [(0, 0), (1, 0), (0, 1)] {
                let shifted: Vec<_> = pixels.iter().map(|&(x, y)| (x + right, y + down)).collect();
                area.draw(&PathElement::new(shifted, series.ink()))?;
            }
        }
    }
    Ok(())
}
