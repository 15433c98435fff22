//! A transient wave, as ultrasound elastography follows it: its arrival times, group speed and dispersion.

mod arrival;
pub(super) mod dispersion;
pub(super) mod group;
pub(super) mod section;
pub(super) mod speed_map;
pub(super) mod voigt;
