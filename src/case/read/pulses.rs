//! `pulse`: the shape of a source or of a wall's motion in time.

use crate::case::schema::pulses as schema;
use crate::case::syntax::formula::Dimension;
use crate::case::syntax::{Node, Scope, Uses};
use crate::elasticity::Sign;
use crate::error::Result;
use crate::formats::series;
use crate::stepping::{Pulse, Signal};

pub(crate) fn read_signal(scope: &Scope, node: Option<Node<schema::PulseKind>>) -> Result<Signal> {
    let Some(node) = node else { return Ok(Signal::default()) };
    let time = |value, key: &str, sign: Sign| scope.optional(value, key, Dimension::Time, sign);
    let hertz = |value| scope.number(value, "frequency", Dimension::Frequency, Sign::Positive);
    Ok(Signal(vec![match scope.document.read(node)? {
        schema::PulseKind::Rect { start, duration, count, period } => {
            let duration = scope.number(duration, "duration", Dimension::Time, Sign::Positive)?;
            let count = count.map_or(Ok(1), |count| scope.whole(count, "count", 1..=1_000_000))?;
            let period = match time(period, "period", Sign::Positive)? {
                None if count > 1 => {
                    return Err(scope.document.refuse(
                        node,
                        "a train of pulses has no `period`",
                        "add the time from one start to the next",
                    ));
                }
                Some(period) if count > 1 && period < duration => {
                    return Err(scope.document.refuse(
                        node,
                        "the pulses overlap",
                        "`period` must be at least `duration`",
                    ));
                }
                period => period.unwrap_or(duration),
            };
            Pulse::Rect { start: time(start, "start", Sign::NotNegative)?.unwrap_or(0.0), duration, count, period }
        }
        schema::PulseKind::Sine { frequency, ramp, cycles } => {
            let (frequency, cycles) =
                (hertz(frequency)?, scope.optional(cycles, "cycles", Dimension::Number, Sign::Positive)?);
            Pulse::Sine {
                frequency,
                ramp: time(ramp, "ramp", Sign::NotNegative)?.unwrap_or(0.0),
                end: cycles.unwrap_or(f64::INFINITY) / frequency,
            }
        }
        schema::PulseKind::Ricker { frequency, delay } => {
            let frequency = hertz(frequency)?;
            // By default it starts from 10⁻⁸ of its peak.
            Pulse::Ricker { frequency, delay: time(delay, "delay", Sign::NotNegative)?.unwrap_or(1.5 / frequency) }
        }
        schema::PulseKind::Formula(value) => {
            Pulse::Formula(scope.formula(value, "pulse", Dimension::Number, Uses::Time)?.field())
        }
        schema::PulseKind::Table(file) => Pulse::Table(scope.files.read(scope.document, file, series::read)?.into()),
    }]))
}
