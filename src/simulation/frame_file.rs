//! `frames/` and `frames.pvd`. The arrays are single precision, which halves the files.

use super::folder::frame_name;
use super::frames::{Content, Frame, FrameSink};
use super::nodal::NodalReader;
use crate::case::FrameField;
use crate::elasticity::Model;
use crate::error::{Error, Result};
use crate::formats::vtk::{self, Fill, Geometry, PointArray};
use crate::sem::Point;
use std::io::{self, Write};
use std::path::Path;

/// Writes frames as VTK files.
pub(super) struct FrameFiles<'a> {
    folder: &'a Path,
    model: &'a Model,
    fields: &'a [FrameField],
    /// The points of a mapped domain, and a shear modulus that varies; made for the first frame.
    points: Vec<Point>,
    modulus: Vec<f32>,
    has_begun: bool,
    /// The times of the frames that are written.
    written: Vec<f64>,
}

impl<'a> FrameFiles<'a> {
    /// Goes on after the frames of these times.
    pub fn new(folder: &'a Path, model: &'a Model, fields: &'a [FrameField], written: Vec<f64>) -> Self {
        Self { folder, model, fields, points: Vec::new(), modulus: Vec::new(), has_begun: false, written }
    }

    pub fn content(fields: &[FrameField]) -> Content {
        let has = |field| fields.contains(&field);
        Content {
            displacement: has(FrameField::Displacement) || has(FrameField::Curl),
            velocity: has(FrameField::Velocity),
            pressure: has(FrameField::Pressure),
        }
    }

    fn begin(&mut self, reader: &NodalReader) -> Result<()> {
        let Model { domain, layout, properties, .. } = self.model;
        if domain.map.is_some() {
            self.points = reader.points();
        }
        if properties.shear_modulus.constant().is_none() {
            let modulus = properties.shear_modulus.at_nodes(domain, layout);
            self.modulus =
                reader.nodes().map(|node| modulus[layout.line_of(node) * layout.shape[0] + node[0]] as f32).collect();
        }
        let frames = self.folder.join("frames");
        std::fs::create_dir_all(&frames).map_err(|cause| Error::writing(&frames, cause))
    }

    fn array<'b>(&'b self, reader: &'b NodalReader<'b>, frame: &'b Frame, field: FrameField) -> PointArray<'b> {
        let vectors = |values: &'b [f64]| -> Fill<'b> {
            Box::new(move |file| write_lines(file, reader.lines().map(|line| reader.vectors(values, line))))
        };
        let (name, components, fill): (_, _, Fill) = match field {
            FrameField::Displacement => ("displacement", 3, vectors(&frame.displacement)),
            FrameField::Velocity => ("velocity", 3, vectors(&frame.velocity)),
            FrameField::Pressure => {
                let fill = |file: &mut dyn Write| {
                    reader
                        .pressure_lines(&frame.pressure, |line| write_lines(file, [line.iter().map(|&value| [value])]))
                };
                ("pressure", 1, Box::new(fill))
            }
            FrameField::Curl => {
                let (curl, x) = (reader.curl(&frame.displacement), self.model.domain.inner_nodes()[0].clone());
                let fill = move |file: &mut dyn Write| {
                    let curl = &curl;
                    write_lines(file, reader.lines().map(|[j, k]| x.clone().map(move |i| curl([i, j, k]))))
                };
                ("curl", 3, Box::new(fill))
            }
        };
        PointArray { name, components, double: false, fill }
    }
}

fn write_lines<const N: usize>(
    file: &mut dyn Write,
    lines: impl IntoIterator<Item = impl Iterator<Item = [f64; N]>>,
) -> io::Result<()> {
    let mut singles: Vec<[f32; N]> = Vec::new();
    lines.into_iter().try_for_each(|line| {
        singles.clear();
        singles.extend(line.map(|values| values.map(|value| value as f32)));
        file.write_all(bytemuck::cast_slice(singles.as_flattened()))
    })
}

impl FrameSink for FrameFiles<'_> {
    fn write(&mut self, time: f64, frame: &Frame) -> Result<()> {
        let (model, reader) = (self.model, NodalReader::new(self.model));
        if !std::mem::replace(&mut self.has_begun, true) {
            self.begin(&reader)?;
        }
        let (axes, shape) = (model.domain.inner.nodes(), model.domain.inner.shape());
        let geometry = if self.points.is_empty() {
            Geometry::Rectilinear(&axes)
        } else {
            Geometry::Structured(shape, &self.points)
        };
        let modulus = |file: &mut dyn Write| match model.properties.shear_modulus.constant() {
            Some(value) => {
                let line = vec![value as f32; shape[0]];
                reader.lines().try_for_each(|_| file.write_all(bytemuck::cast_slice(&line)))
            }
            None => file.write_all(bytemuck::cast_slice(&self.modulus)),
        };
        let mut arrays: Vec<_> = self.fields.iter().map(|&field| self.array(&reader, frame, field)).collect();
        arrays.push(PointArray { name: "shear_modulus", components: 1, double: false, fill: Box::new(modulus) });
        let path = self.folder.join(frame_name(self.written.len(), model.domain.map.is_some()));
        vtk::write_grid(&path, &geometry, arrays).inspect_err(|_| _ = std::fs::remove_file(&path))?;
        self.written.push(time);
        // Rewriting a long list after every frame would take quadratic time.
        if self.written.len().is_multiple_of(1 + self.written.len() / 500) { self.close() } else { Ok(()) }
    }

    fn close(&mut self) -> Result<()> {
        write_list(self.folder, self.model, &self.written)
    }
}

/// Replaces `frames.pvd` by the list of the first frames, which have these times.
pub(super) fn write_list(folder: &Path, model: &Model, times: &[f64]) -> Result<()> {
    let entry = |(number, &time)| (time, frame_name(number, model.domain.map.is_some()));
    vtk::write_collection(&folder.join("frames.pvd"), &times.iter().enumerate().map(entry).collect::<Vec<_>>())
}
