//! Sums whole fields at their times, and hands them to a thread that writes while the run goes on.

use crate::comm::Comm;
use crate::elasticity::Model;
use crate::error::Result;
use crate::observe::nodal::NodalReader;
use crate::observe::schedule::{Schedule, Weights};
use crate::run::store::checkpoint::Archive;
use crate::simd::Buffer;
use crate::stepping::{Slices, Stepper};
use rayon::prelude::*;
use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};
use std::thread::{Scope, ScopedJoinHandle};

/// Fields at one time, in the solver's layout. Those that nobody needs are empty.
#[derive(Default)]
pub(crate) struct Frame {
    pub displacement: Buffer,
    pub velocity: Buffer,
    pub pressure: Buffer,
    /// What the curl needs of the neighbouring ranks.
    pub face_slopes: [Vec<f64>; 2],
}

/// Which fields a [`Frame`] holds.
#[derive(Clone, Copy)]
pub(crate) struct Content {
    pub displacement: bool,
    pub velocity: bool,
    pub pressure: bool,
    pub curl: bool,
}

impl Content {
    fn frame(self, model: &Model) -> Frame {
        let allocate = |wanted: bool, len: usize| Buffer::zeros(if wanted { len } else { 0 });
        Frame {
            displacement: allocate(self.displacement, model.layout.len()),
            velocity: allocate(self.velocity, model.layout.len()),
            pressure: allocate(self.pressure, model.pressure_layout.len()),
            ..Frame::default()
        }
    }
}

/// What becomes of the frames, on the writing thread.
pub(crate) trait FrameSink: Send {
    fn write(&mut self, time: f64, frame: &Frame) -> Result<()>;

    /// Called after the last frame.
    fn close(&mut self) -> Result<()>;
}

/// The stepping side of a series of frames.
pub(crate) struct Frames<'scope> {
    schedule: Schedule<Frame>,
    content: Content,
    writer: Option<Writer<'scope>>,
    /// In place of the writer, a sink that sends messages, which only the stepping thread may do.
    direct: Option<Box<dyn FrameSink + 'scope>>,
    /// Written frames, to be used again.
    spare: Vec<Frame>,
}

struct Writer<'scope> {
    queue: SyncSender<(f64, Frame)>,
    /// Each frame comes back once it is written. `pending` are still away.
    spent: Receiver<Frame>,
    pending: usize,
    thread: ScopedJoinHandle<'scope, Result<()>>,
}

impl<'scope> Frames<'scope> {
    pub fn new(schedule: Schedule<Frame>, content: Content) -> Self {
        Self { schedule, content, writer: None, direct: None, spare: Vec::new() }
    }

    /// Starts the thread. Stepping waits for it only when more than `backlog` frames would queue.
    pub fn start(&mut self, scope: &'scope Scope<'scope, '_>, backlog: usize, mut sink: impl FrameSink + 'scope) {
        let ((queue, waiting), (done, spent)) = (sync_channel::<(f64, Frame)>(backlog), channel());
        let thread = scope.spawn(move || {
            let written = waiting.into_iter().try_for_each(|(time, mut frame)| {
                sink.write(time, &frame)?;
                // A checkpoint may store the frame again before its pressure is begun.
                frame.pressure.fill(0.0);
                _ = done.send(frame);
                Ok(())
            });
            written.and(sink.close())
        });
        self.writer = Some(Writer { queue, spent, pending: 0, thread });
    }

    /// Starts without a thread: stepping waits for each frame.
    pub fn start_direct(&mut self, sink: impl FrameSink + 'scope) {
        self.direct = Some(Box::new(sink));
    }

    /// The frames that have gone to the writer, and how many of them it has written.
    pub fn progress(&mut self) -> [usize; 2] {
        let pending = self.writer.as_mut().map_or(0, |writer| {
            self.spare.extend(writer.spent.try_iter().inspect(|_| writer.pending -= 1));
            writer.pending
        });
        [self.schedule.past(), self.schedule.past() - pending]
    }

    /// The times of the frames that have gone to the writer.
    pub fn times(&self) -> Vec<f64> {
        self.schedule.past_times()
    }

    pub fn observe(&mut self, comm: &Comm, stepper: &Stepper) -> Result<()> {
        let new = || {
            let spare = self.spare.pop().or_else(|| {
                let writer = self.writer.as_mut()?;
                writer.spent.try_recv().ok().inspect(|_| writer.pending -= 1)
            });
            spare.unwrap_or_else(|| self.content.frame(&stepper.model))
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
        while let Some((time, mut frame)) = self.schedule.finished(stepper) {
            if self.content.curl {
                frame.face_slopes = NodalReader::new(&stepper.model).slopes_at_faces(comm, &frame.displacement);
            }
            if let Some(sink) = &mut self.direct {
                sink.write(time, &frame)?;
                self.spare.push(frame);
                continue;
            }
            let writer = self.writer.as_mut().expect("the writer is started before the first step");
            if writer.queue.send((time, frame)).is_err() {
                return self.finish();
            }
            writer.pending += 1;
        }
        Ok(())
    }

    /// Waits until every whole frame is written.
    pub fn drain(&mut self) -> Result<()> {
        let Some(writer) = &mut self.writer else { return Ok(()) };
        while writer.pending > 0 {
            let Ok(frame) = writer.spent.recv() else { return self.finish() };
            self.spare.push(frame);
            writer.pending -= 1;
        }
        Ok(())
    }

    /// Saves or loads the frames that are still being summed.
    pub fn exchange(&mut self, comm: &Comm, archive: &mut Archive, model: &Model) -> Result<()> {
        let new = || self.content.frame(model);
        self.schedule.exchange(archive, new, |archive, frame| {
            archive.slices(comm, Slices::of_field(&model.layout, &mut frame.displacement))?;
            archive.slices(comm, Slices::of_field(&model.layout, &mut frame.velocity))?;
            archive.slices(comm, Slices::of_field(&model.pressure_layout, &mut frame.pressure))
        })
    }

    /// Ends the thread once every whole frame is written. A thread that has ended by itself tells why.
    pub fn finish(&mut self) -> Result<()> {
        self.direct.take().map_or(Ok(()), |mut sink| sink.close())?;
        let Some(Writer { queue, thread, .. }) = self.writer.take() else { return Ok(()) };
        drop(queue);
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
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
