//! Sums whole fields at their times, and hands them to a thread that writes while the run goes on.

use super::schedule::{Schedule, Weights};
use crate::error::Result;
use crate::simd::Buffer;
use crate::stepping::Stepper;
use rayon::prelude::*;
use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};
use std::thread::{Scope, ScopedJoinHandle};

/// Fields at one time, in the solver's layout. Those that nobody needs are empty.
#[derive(Default)]
pub(super) struct Frame {
    pub displacement: Buffer,
    pub velocity: Buffer,
    pub pressure: Buffer,
}

/// Which fields a [`Frame`] holds.
#[derive(Clone, Copy)]
pub(super) struct Content {
    pub displacement: bool,
    pub velocity: bool,
    pub pressure: bool,
}

/// What becomes of the frames, on the writing thread.
pub(super) trait FrameSink: Send {
    fn write(&mut self, time: f64, frame: &Frame) -> Result<()>;

    /// Called after the last frame.
    fn close(&mut self) -> Result<()>;
}

/// The stepping side of a series of frames.
pub(super) struct Frames<'scope> {
    schedule: Schedule<Frame>,
    content: Content,
    queue: SyncSender<(f64, Frame)>,
    /// Written frames come back, to be used again.
    spent: Receiver<Frame>,
    writer: ScopedJoinHandle<'scope, Result<()>>,
}

impl<'scope> Frames<'scope> {
    /// Starts the thread. Stepping waits for it only when more than `backlog` frames would queue.
    pub fn start(
        scope: &'scope Scope<'scope, '_>,
        schedule: Schedule<Frame>,
        content: Content,
        backlog: usize,
        mut sink: impl FrameSink + 'scope,
    ) -> Self {
        let ((queue, waiting), (done, spent)) = (sync_channel::<(f64, Frame)>(backlog), channel());
        let writer = scope.spawn(move || {
            let written = waiting
                .into_iter()
                .try_for_each(|(time, frame)| sink.write(time, &frame).map(|()| _ = done.send(frame)));
            written.and(sink.close())
        });
        Self { schedule, content, queue, spent, writer }
    }

    /// Returns false if the writer has failed; [`Self::finish`] then tells why.
    pub fn observe(&mut self, stepper: &Stepper) -> bool {
        let (model, content) = (&stepper.model, self.content);
        let allocate = |wanted: bool, len: usize| Buffer::zeros(if wanted { len } else { 0 });
        let new = || {
            self.spent.try_recv().unwrap_or_else(|_| Frame {
                displacement: allocate(content.displacement, model.layout.len()),
                velocity: allocate(content.velocity, model.layout.len()),
                pressure: allocate(content.pressure, model.pressure_layout.len()),
            })
        };
        self.schedule.observe(stepper, new, |frame, Weights { displacement, velocity, pressure, stage }| {
            let levels = [&stepper.previous[..], &stepper.current[..]];
            if stage != 1 {
                blend(&mut frame.displacement, stage == 0, displacement, levels);
                blend(&mut frame.velocity, stage == 0, velocity, levels);
            }
            if stage != 0 {
                blend(&mut frame.pressure, stage == 1, [pressure, 0.0], [&stepper.potential; 2]);
            }
        });
        std::iter::from_fn(|| self.schedule.finished(stepper)).all(|frame| self.queue.send(frame).is_ok())
    }

    /// Waits until every whole frame is written.
    pub fn finish(self) -> Result<()> {
        drop(self.queue);
        self.writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

/// Adds two weighted fields to `sum`, or starts it with them.
fn blend(sum: &mut [f64], is_first: bool, [a, b]: [f64; 2], [first, second]: [&[f64]; 2]) {
    const CHUNK: usize = 1 << 16;
    if !is_first && [a, b] == [0.0; 2] {
        return;
    }
    sum.par_chunks_mut(CHUNK).zip(first.par_chunks(CHUNK)).zip(second.par_chunks(CHUNK)).for_each(
        |((sum, first), second)| {
            let terms = sum.iter_mut().zip(first).zip(second);
            match is_first {
                true => terms.for_each(|((sum, first), second)| *sum = a * first + b * second),
                false => terms.for_each(|((sum, first), second)| *sum += a * first + b * second),
            }
        },
    );
}
