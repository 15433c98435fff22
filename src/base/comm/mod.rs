//! The processes that share a run, and the messages between them, in MPI's terms. One process is rank 0 of 1.
//!
//! **A function that takes a [`Comm`] is collective**: every rank must call it, in the same order, from one thread at
//! a time. Code that only needs to know its share of the work takes [`Ranks`], which can send nothing.
//!
//! A rank that fails goes straight to [`Comm::all_ok`]. The others hear of it in their next [`Comm::all_reduce`], stop
//! sending, and get the error from their own next `all_ok`. So after work that may fail, a [`Comm::barrier`] must come
//! before the next [`Comm::send_receive`], or that could wait for a rank that has left.

mod launch;
#[cfg_attr(not(feature = "mpi"), path = "no_link.rs")]
mod link;
mod ranks;
mod transpose;

pub use launch::Launch;
pub use ranks::Ranks;
pub use transpose::Transpose;

use crate::error::{Error, Result};
use crate::simd::Real;
use bytemuck::Pod;
use link::Link;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// A rank's part of an all-gather: the length of its error, or zero, and then its values.
type Answer = [f64; 5];

/// The communicator of all the ranks of a run. The default is a single process.
#[derive(Clone, Default)]
pub struct Comm(Option<Arc<World>>);

struct World {
    link: Link,
    answers: Mutex<Vec<Answer>>,
    failure: OnceLock<Error>,
    nanoseconds: AtomicU64,
    bytes: AtomicU64,
}

/// What a rank has spent on messages so far. The time includes waiting for the others.
#[derive(Clone, Copy, Default)]
pub struct Traffic {
    pub time: Duration,
    pub bytes: u64,
}

impl Traffic {
    /// Adds what was spent between two readings.
    pub fn add_since(&mut self, before: Self, after: Self) {
        self.time += after.time - before.time;
        self.bytes += after.bytes - before.bytes;
    }
}

impl Comm {
    /// Does `work` as one of the launched ranks. None returns before all have done it.
    pub fn join<T>(work: impl FnOnce(&Self) -> T) -> Result<T> {
        Link::with(|link| {
            let answers = Mutex::new(vec![Answer::default(); link.size()]);
            let world = World { link, answers, failure: OnceLock::new(), nanoseconds: 0.into(), bytes: 0.into() };
            work(&Self(Some(Arc::new(world))))
        })
    }

    pub fn ranks(&self) -> Ranks {
        Ranks::new(self.rank(), self.size())
    }

    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |world| world.link.rank())
    }

    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, |world| world.link.size())
    }

    /// The ranks that share this machine's memory.
    pub fn ranks_on_machine(&self) -> usize {
        self.0.as_ref().map_or(1, |world| world.link.ranks_on_machine())
    }

    /// This rank's share of the cores that it may run on; `None` if it is alone.
    pub fn cores(&self) -> Option<usize> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.0.as_ref().map(|world| (cores() / world.link.ranks_on_cores()).max(1))
    }

    /// Whether this is the rank that speaks, and writes the files of which there is only one.
    pub fn is_root(&self) -> bool {
        self.ranks().is_root()
    }

    /// Sends `out` to one rank while `into` is filled by another.
    pub fn send_receive<T: Pod>(&self, out: &[T], to: Option<usize>, into: &mut [T], from: Option<usize>) {
        if to == Some(self.rank()) {
            into.copy_from_slice(out);
        } else if let Some(world) = self.healthy_world() {
            let out: &[u8] = if to.is_some() { bytemuck::cast_slice(out) } else { &[] };
            let into = if from.is_some() { bytemuck::cast_slice_mut(into) } else { &mut [] };
            world.count(out.len(), || world.link.send_receive(out, to.unwrap_or(0), into, from.unwrap_or(0)));
        }
    }

    /// Makes the `first` plane of each rank, and the `last` of the rank below, the sum of the two.
    ///
    /// They go a `spare` at a time, which has the same length on every rank. An empty plane is left out.
    pub fn sum_faces<T: Real>(&self, [first, last]: [&mut [T]; 2], spare: &mut [T], wraps: bool) {
        let ([below, above], len) = (self.ranks().neighbours(wraps), first.len().max(last.len()));
        if [below, above] == [None; 2] {
            return;
        }
        let (mut firsts, mut lasts) = (first.chunks_mut(spare.len()), last.chunks_mut(spare.len()));
        for _ in 0..len.div_ceil(spare.len()) {
            let (first, last) = (firsts.next().unwrap_or_default(), lasts.next().unwrap_or_default());
            self.send_receive(last, above, &mut spare[..first.len()], below);
            if below.is_some() {
                first.iter_mut().zip(&*spare).for_each(|(sum, value)| *sum += *value);
            }
            self.send_receive(first, below, last, above);
        }
    }

    /// Combines up to four values of each rank, in the ranks' order. All get the same result.
    pub fn all_reduce<const N: usize>(
        &self,
        values: [f64; N],
        combine: impl Fn([f64; N], [f64; N]) -> [f64; N],
    ) -> [f64; N] {
        let Some(world) = self.healthy_world() else { return values };
        let mut answer = Answer::default();
        answer[1..1 + N].copy_from_slice(&values);
        let fold =
            |answers: &[Answer]| answers.iter().map(|answer| std::array::from_fn(|i| answer[1 + i])).reduce(combine);
        self.all_gather(world, answer, Vec::new(), fold).flatten().unwrap_or(values)
    }

    /// Waits for every rank, and hears of any that has failed, so that it is safe to [`Self::send_receive`].
    pub fn barrier(&self) {
        self.all_sum([]);
    }

    pub fn all_sum<const N: usize>(&self, values: [f64; N]) -> [f64; N] {
        self.all_reduce(values, |sum, other| std::array::from_fn(|i| sum[i] + other[i]))
    }

    pub fn all_max(&self, value: f64) -> f64 {
        self.all_reduce([value], |[a], [b]| [a.max(b)])[0]
    }

    pub fn all_any(&self, condition: bool) -> bool {
        self.all_max(f64::from(condition)) > 0.0
    }

    /// Whether every rank has the same `value`.
    pub fn all_equal(&self, value: u32) -> bool {
        let (least, greatest) = self.all_range((value.into(), value.into()));
        least == greatest
    }

    /// Does `work` on the root alone. All get its error.
    pub fn on_root(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        self.all_ok(Ok(()))?;
        self.all_ok(if self.is_root() { work() } else { Ok(()) })
    }

    /// The least of the ranks' least values, and the greatest of their greatest.
    pub fn all_range(&self, range: (f64, f64)) -> (f64, f64) {
        self.all_reduce(range.into(), |a, b| [a[0].min(b[0]), a[1].max(b[1])]).into()
    }

    /// Leaves the sum of every rank's `values` in the root's. It is summed up a binary tree, so the other ranks are
    /// left with partial sums.
    pub fn sum_to_root(&self, values: &mut [f64]) {
        self.barrier();
        let (rank, mut theirs) = (self.rank(), Vec::new());
        for gap in (0..).map(|level| 1 << level).take_while(|&gap| gap < self.size()) {
            if rank & gap != 0 {
                self.send_receive(values, Some(rank - gap), &mut [], None);
                break;
            } else if rank + gap < self.size() {
                theirs.resize(values.len(), 0.0);
                self.send_receive(&[], None, &mut theirs, Some(rank + gap));
                values.iter_mut().zip(&theirs).for_each(|(sum, value)| *sum += value);
            }
        }
    }

    /// Gives the root the `values` of rank `from`.
    pub fn send_to_root(&self, from: usize, values: &mut [f64]) -> Result<()> {
        self.all_ok(Ok(()))?;
        match self.rank() {
            0 if from != 0 => self.send_receive(&[], None, values, Some(from)),
            1.. if from == self.rank() => self.send_receive(values, Some(0), &mut [], None),
            _ => {}
        }
        Ok(())
    }

    /// `outcome`, unless any rank has failed: then the error of the first that has.
    pub fn all_ok<T>(&self, outcome: Result<T>) -> Result<T> {
        if let Some(world) = self.healthy_world() {
            let message = outcome.as_ref().err().map_or(Vec::new(), Error::to_bytes);
            self.all_gather(world, [message.len() as f64, 0.0, 0.0, 0.0, 0.0], message, |_| ());
        }
        self.0.as_ref().and_then(|world| world.failure.get()).map_or(outcome, |error| Err(error.clone()))
    }

    pub fn traffic(&self) -> Traffic {
        self.0.as_ref().map_or_else(Traffic::default, |world| Traffic {
            time: Duration::from_nanos(world.nanoseconds.load(Relaxed)),
            bytes: world.bytes.load(Relaxed),
        })
    }

    /// The other ranks, unless one has failed.
    fn healthy_world(&self) -> Option<&World> {
        self.0.as_deref().filter(|world| world.failure.get().is_none())
    }

    /// Reads every rank's answer, unless one has failed: then all take note of its `message`.
    fn all_gather<T>(
        &self,
        world: &World,
        answer: Answer,
        mut message: Vec<u8>,
        read: impl FnOnce(&[Answer]) -> T,
    ) -> Option<T> {
        let mut answers = world.answers.lock().unwrap_or_else(PoisonError::into_inner);
        world.count(size_of::<Answer>(), || world.link.all_gather(&answer, answers.as_flattened_mut()));
        let Some(culprit) = answers.iter().position(|answer| answer[0] > 0.0) else { return Some(read(&answers)) };
        message.resize(answers[culprit][0] as usize, 0);
        world.link.broadcast(culprit, &mut message);
        _ = world.failure.set(Error::from_bytes(&message));
        None
    }
}

impl World {
    fn count(&self, bytes: usize, send: impl FnOnce()) {
        let started = Instant::now();
        send();
        self.nanoseconds.fetch_add(started.elapsed().as_nanos() as u64, Relaxed);
        self.bytes.fetch_add(bytes as u64, Relaxed);
    }
}
