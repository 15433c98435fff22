//! The segments of 3D Slicer's `.seg.nrrd`. Each is a label in one layer; those that overlap lie in different layers.

use super::header::Header;
use crate::image::volume::{Choice, series_axes};
use crate::reading::flaw::{Flaw, Parsed};

pub(super) struct Segment {
    pub layer: usize,
    /// Older files have a layer for each segment, and no labels.
    label: Option<f64>,
}

impl Segment {
    pub fn has(&self, value: f64) -> bool {
        self.label.map_or(value != 0.0, |label| value == label)
    }
}

/// The segment that is asked for. A file of several layers needs one, unless a layer is chosen by its index.
pub(super) fn choose(
    header: &Header,
    choice: &Choice,
    sizes: &[usize],
    space_axes: &[usize],
) -> Parsed<Option<Segment>> {
    let note = |number: usize, key: &str| header.notes.get(&format!("Segment{number}_{key}")).map(String::as_str);
    let names: Vec<_> = (0..).map_while(|number| note(number, "Name").or(note(number, "ID"))).collect();
    let listing = format!("its segments are: {}", names.join(", "));
    let Some(wanted) = choice.segment else {
        if !names.is_empty() && choice.index.is_none() && !series_axes(sizes, space_axes).is_empty() {
            return Err(Flaw::new("its segments lie in several layers", format!("add `segment: \"name\"`; {listing}")));
        }
        return Ok(None);
    };
    let mut matches = (0..names.len()).filter(|&number| names[number] == wanted);
    let number = match (matches.next(), matches.next()) {
        _ if names.is_empty() => return Err(no_segments()),
        _ if choice.index.is_some() => return Err(Flaw::new("a segment already has its layer", "remove `index`")),
        (Some(number), None) => number,
        (None, _) => return Err(Flaw::new(format!("it has no segment `{wanted}`"), listing)),
        _ => {
            return Err(Flaw::new(
                format!("more than one of its segments is named `{wanted}`"),
                "rename one in Slicer",
            ));
        }
    };
    let whole = |key: &str| {
        let parse =
            |text: &str| text.parse::<u32>().map_err(|_| format!("its header's `Segment{number}_{key}` is not valid"));
        note(number, key).map(parse).transpose()
    };
    let label = whole("LabelValue")?.map(f64::from);
    let layer = whole("Layer")?.map_or(if label.is_some() { 0 } else { number }, |layer| layer as usize);
    if layer >= series_axes(sizes, space_axes).first().map_or(1, |&axis| sizes[axis]) {
        return Err(format!("its header puts segment `{wanted}` in layer {layer}, which it lacks").into());
    }
    Ok(Some(Segment { layer, label }))
}

pub fn no_segments() -> Flaw {
    let remedy = "remove `segment`, and compare the image with a label, as in `Where(\"labels == 2\")`";
    Flaw::new("it is not a segmentation from 3D Slicer, so it has no named segments", remedy)
}
