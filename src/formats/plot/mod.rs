//! Pictures: a grid of line charts and heat maps, saved as PNG. The font is built in.

mod canvas;
mod chart;
mod heatmap;
mod scale;

pub use chart::{Chart, Series, Stroke};
pub use heatmap::{Colours, Heatmap};
pub use scale::Scale;

use base::error::{Error, Result};
use canvas::FONT;
use plotters::prelude::*;
use std::path::Path;
use std::sync::Once;

/// One cell of a [`Figure`].
pub enum Panel {
    Chart(Chart),
    Heatmap(Heatmap),
    /// A heat map with a line over it, through these points in the units of its axes.
    Traced(Heatmap, Vec<(f64, f64)>),
}

/// Panels in rows, under a title.
pub struct Figure {
    pub title: String,
    pub columns: usize,
    /// The width and height of a panel, in pixels.
    pub panel_size: (u32, u32),
    pub panels: Vec<Panel>,
}

impl Figure {
    pub fn save(&self, path: &Path) -> Result<()> {
        let png = self.png().map_err(|cause| Error::writing(path, cause))?;
        std::fs::write(path, png).map_err(|cause| Error::writing(path, cause))
    }

    fn png(&self) -> std::result::Result<Vec<u8>, Box<dyn std::error::Error>> {
        const TITLE_HEIGHT: u32 = 40;
        static REGISTER: Once = Once::new();
        // A font that fails to register shows up below, as an error in drawing text.
        REGISTER.call_once(|| _ = plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()));

        let rows = self.panels.len().div_ceil(self.columns).max(1);
        let (width, height) = (self.columns as u32 * self.panel_size.0, rows as u32 * self.panel_size.1 + TITLE_HEIGHT);
        let mut pixels = vec![255; width as usize * height as usize * 3];
        {
            let root = BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area();
            let (head, body) = root.split_vertically(TITLE_HEIGHT);
            head.draw_text(&self.title, &TextStyle::from((FONT, 22)), (14, 10))?;
            for (panel, area) in self.panels.iter().zip(body.split_evenly((rows, self.columns))) {
                match panel {
                    Panel::Chart(chart) => chart.draw(&area)?,
                    Panel::Heatmap(map) => map.draw(&area, &[])?,
                    Panel::Traced(map, line) => map.draw(&area, line)?,
                }
            }
        }
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        // Trying every filter on every row would take a third of a small run's time.
        encoder.set_filter(png::Filter::Up);
        encoder.write_header()?.write_image_data(&pixels)?;
        Ok(bytes)
    }
}
