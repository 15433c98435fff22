//! Hands frames to a thread that writes them while the run goes on.

use super::frame_file::FrameFiles;
use super::frame_list::FrameList;
use crate::run::store::files;
use base::comm::Comm;
use base::error::Result;
use base::storage::Layout;
use case::Case;
use engine::elasticity::Model;
use runtime::observe::Frame;
use runtime::simulation::memory::frame_bytes;
use std::path::Path;
use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};
use std::thread::{Scope, ScopedJoinHandle};

/// The frames that may wait for the thread. A large one only waits for the one before it.
pub(crate) fn queue_len(case: &Case, layouts: [&Layout; 2]) -> usize {
    const QUEUE_BYTES: f64 = 4e6;
    ((QUEUE_BYTES / layouts[0].ranks.size() as f64 / frame_bytes(case, layouts)) as usize).min(4)
}

/// The stepping side of a series of frames.
pub(super) struct FrameWriter<'a> {
    folder: &'a Path,
    thread: Option<WritingThread<'a>>,
    /// The times of the frames that have gone to the thread. The last `pending` have not come back.
    times: Vec<f64>,
    pending: usize,
    /// Written frames, to be used again.
    spare: Vec<Frame>,
    /// The list of frames that are in pieces. No rank's thread knows when one is whole.
    pieces: Option<FrameList<'a>>,
    /// The frames that are known to be on the disk.
    synced: usize,
}

struct WritingThread<'a> {
    queue: SyncSender<(f64, Frame)>,
    /// Each frame comes back once it is written.
    written: Receiver<Frame>,
    handle: ScopedJoinHandle<'a, Result<()>>,
}

impl<'a> FrameWriter<'a> {
    /// Starts the thread, which goes on after the frames of these `times`.
    pub fn start(
        comm: &Comm,
        scope: &'a Scope<'a, '_>,
        folder: &'a Path,
        case: &'a Case,
        model: &'a Model,
        times: Vec<f64>,
    ) -> Self {
        let fields = &case.requests.frame_fields;
        let mut files = FrameFiles::new(comm, folder, model, fields, times.len());
        let mut list = Some(FrameList::new(folder, model, fields, &times));
        let pieces = list.take_if(|_| comm.size() > 1);
        let ((queue, waiting), (done, written)) =
            (sync_channel::<(f64, Frame)>(queue_len(case, [&model.layout, &model.pressure_layout])), channel());
        let handle = scope.spawn(move || {
            let outcome = waiting.into_iter().try_for_each(|(time, mut frame)| {
                files.write(&frame)?;
                list.iter_mut().try_for_each(|list| list.add(time))?;
                // A checkpoint may store the frame again before its pressure is begun.
                frame.pressure.clear();
                _ = done.send(frame);
                Ok(())
            });
            outcome.and(list.iter().try_for_each(FrameList::write))
        });
        let thread = Some(WritingThread { queue, written, handle });
        Self { folder, thread, synced: times.len(), times, pending: 0, spare: Vec::new(), pieces }
    }

    /// Waits only if the queue is full.
    pub fn send(&mut self, time: f64, frame: Frame) -> Result<()> {
        if self.thread.as_ref().is_none_or(|thread| thread.queue.send((time, frame)).is_err()) {
            return self.join();
        }
        self.times.push(time);
        self.pending += 1;
        Ok(())
    }

    pub fn spare(&mut self) -> Option<Frame> {
        self.take_back();
        self.spare.pop()
    }

    /// Lists the frames of which every rank has written its piece.
    pub fn list_pieces(&mut self, comm: &Comm) -> Result<()> {
        self.take_back();
        let Some(list) = self.pieces.as_mut().filter(|list| list.len() < self.times.len()) else { return Ok(()) };
        let whole = comm.all_range(((self.times.len() - self.pending) as f64, 0.0)).0 as usize;
        comm.all_ok(Ok(()))?;
        self.times[..whole].iter().skip(list.len()).try_for_each(|&time| list.add(time))
    }

    /// Waits until every frame is on the disk.
    pub fn sync(&mut self, comm: &Comm) -> Result<()> {
        while let Some(thread) = self.thread.as_ref().filter(|_| self.pending > 0) {
            let Ok(frame) = thread.written.recv() else { return self.join() };
            self.spare.push(frame);
            self.pending -= 1;
        }
        self.list_pieces(comm)?;
        if self.times.len() > self.synced {
            files::sync_frames(self.folder, std::mem::replace(&mut self.synced, self.times.len()), comm.rank())?;
        }
        Ok(())
    }

    /// Waits until every frame is written and listed.
    pub fn finish(&mut self, comm: &Comm) -> Result<()> {
        let listed = self.join().and_then(|()| self.list_pieces(comm));
        listed.and(self.pieces.iter().try_for_each(FrameList::write))
    }

    fn take_back(&mut self) {
        for frame in self.thread.iter().flat_map(|thread| thread.written.try_iter()) {
            self.spare.push(frame);
            self.pending -= 1;
        }
    }

    /// Ends the thread once it has emptied its queue. A thread that has ended by itself tells why.
    fn join(&mut self) -> Result<()> {
        let Some(WritingThread { queue, written, handle }) = self.thread.take() else { return Ok(()) };
        drop(queue);
        let outcome = handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        self.pending -= written.try_iter().count();
        outcome
    }
}
