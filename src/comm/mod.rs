//! The processes that share a run, and the messages between them. A single process is a team of one.
//!
//! Every rank makes the same calls in the same order, from one thread at a time. A rank that fails goes
//! straight to [`Team::agree`]. The others hear of it in their next [`Team::fold`], fall silent, and get
//! the error from their own next `agree`. So work that may fail needs only a roll call, such as those two
//! make, before the next [`Team::pass`].

mod launch;
#[cfg_attr(not(feature = "mpi"), path = "no_link.rs")]
mod link;
mod transpose;

pub(crate) use launch::Launch;
pub(crate) use transpose::Transpose;

use crate::error::{Error, ErrorKind, Result};
use bytemuck::Pod;
use link::Link;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// A rank's answer to a roll call: the length of its error, or zero, and then its values.
type Answer = [f64; 5];

/// This process's place among the ranks. The default is to be alone.
#[derive(Clone, Default)]
pub(crate) struct Team(Option<Arc<Ranks>>);

struct Ranks {
    link: Link,
    answers: Mutex<Vec<Answer>>,
    failure: OnceLock<Error>,
    nanoseconds: AtomicU64,
    bytes: AtomicU64,
}

/// What a rank has spent on messages so far. The time includes waiting for the others.
#[derive(Clone, Copy, Default)]
pub(crate) struct Traffic {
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

impl Team {
    /// Does `work` as one of the launched ranks. None returns before all have done it.
    pub fn join<T>(work: impl FnOnce(&Self) -> T) -> Result<T> {
        Link::with(|link| {
            let answers = Mutex::new(vec![Answer::default(); link.size()]);
            let ranks = Ranks { link, answers, failure: OnceLock::new(), nanoseconds: 0.into(), bytes: 0.into() };
            work(&Self(Some(Arc::new(ranks))))
        })
    }

    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |ranks| ranks.link.rank())
    }

    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, |ranks| ranks.link.size())
    }

    /// The ranks that share this machine's memory.
    pub fn housemates(&self) -> usize {
        self.0.as_ref().map_or(1, |ranks| ranks.link.housemates())
    }

    /// This rank's share of the cores that it may run on; `None` if it is alone.
    pub fn cores(&self) -> Option<usize> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.0.as_ref().map(|ranks| (cores() / ranks.link.core_mates()).max(1))
    }

    /// Whether this is the rank that speaks, and writes the files of which there is only one.
    pub fn leads(&self) -> bool {
        self.rank() == 0
    }

    /// The part of `count` things that falls to `rank`.
    pub fn share(&self, rank: usize, count: usize) -> Range<usize> {
        count * rank / self.size()..count * (rank + 1) / self.size()
    }

    /// The rank below and the rank above. If the row of ranks `wraps`, its ends are neighbours.
    pub fn neighbours(&self, wraps: bool) -> [Option<usize>; 2] {
        let (rank, size) = (self.rank(), self.size());
        [(wraps || rank > 0).then(|| (rank + size - 1) % size), (wraps || rank + 1 < size).then(|| (rank + 1) % size)]
    }

    /// Sends `out` to one rank while `into` is filled by another.
    pub fn pass<T: Pod>(&self, out: &[T], to: Option<usize>, into: &mut [T], from: Option<usize>) {
        if to == Some(self.rank()) {
            into.copy_from_slice(out);
        } else if let Some(ranks) = self.sound() {
            let out: &[u8] = if to.is_some() { bytemuck::cast_slice(out) } else { &[] };
            let into = if from.is_some() { bytemuck::cast_slice_mut(into) } else { &mut [] };
            ranks.count(out.len(), || ranks.link.pass(out, to.unwrap_or(0), into, from.unwrap_or(0)));
        }
    }

    /// Makes the `first` plane of each rank, and the `last` of the rank below, the sum of the two.
    ///
    /// They go a `spare` at a time, which has the same length on every rank. An empty plane is left out.
    pub fn sum_faces(&self, [first, last]: [&mut [f64]; 2], spare: &mut [f64], wraps: bool) {
        let ([below, above], len) = (self.neighbours(wraps), first.len().max(last.len()));
        if [below, above] == [None; 2] {
            return;
        }
        let (mut firsts, mut lasts) = (first.chunks_mut(spare.len()), last.chunks_mut(spare.len()));
        for _ in 0..len.div_ceil(spare.len()) {
            let (first, last) = (firsts.next().unwrap_or_default(), lasts.next().unwrap_or_default());
            self.pass(last, above, &mut spare[..first.len()], below);
            if below.is_some() {
                first.iter_mut().zip(&*spare).for_each(|(sum, value)| *sum += value);
            }
            self.pass(first, below, last, above);
        }
    }

    /// Combines up to four values of each rank, in the ranks' order. All get the same result.
    pub fn fold<const N: usize>(&self, values: [f64; N], combine: impl Fn([f64; N], [f64; N]) -> [f64; N]) -> [f64; N] {
        let Some(ranks) = self.sound() else { return values };
        let mut answer = Answer::default();
        answer[1..1 + N].copy_from_slice(&values);
        let fold =
            |answers: &[Answer]| answers.iter().map(|answer| std::array::from_fn(|i| answer[1 + i])).reduce(combine);
        self.hear_all(ranks, answer, Vec::new(), fold).flatten().unwrap_or(values)
    }

    /// Hears of any rank that has failed, so that it is safe to [`Self::pass`].
    pub fn roll_call(&self) {
        self.sum([]);
    }

    pub fn sum<const N: usize>(&self, values: [f64; N]) -> [f64; N] {
        self.fold(values, |sum, other| std::array::from_fn(|i| sum[i] + other[i]))
    }

    pub fn max(&self, value: f64) -> f64 {
        self.fold([value], |[a], [b]| [a.max(b)])[0]
    }

    pub fn any(&self, condition: bool) -> bool {
        self.max(f64::from(condition)) > 0.0
    }

    /// Whether every rank has the same `value`.
    pub fn is_alike(&self, value: u32) -> bool {
        let (least, greatest) = self.span((value.into(), value.into()));
        least == greatest
    }

    /// Does `work` on the leader alone. All get its error.
    pub fn by_leader(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        self.agree(Ok(()))?;
        self.agree(if self.leads() { work() } else { Ok(()) })
    }

    /// The least of the ranks' least values, and the greatest of their greatest.
    pub fn span(&self, range: (f64, f64)) -> (f64, f64) {
        self.fold(range.into(), |a, b| [a[0].min(b[0]), a[1].max(b[1])]).into()
    }

    /// Adds every other rank's `values` to the leader's, up a binary tree. The others' are spoilt.
    pub fn collect(&self, values: &mut [f64]) {
        self.roll_call();
        let (rank, mut theirs) = (self.rank(), Vec::new());
        for gap in (0..).map(|level| 1 << level).take_while(|&gap| gap < self.size()) {
            if rank & gap != 0 {
                self.pass(values, Some(rank - gap), &mut [], None);
                break;
            } else if rank + gap < self.size() {
                theirs.resize(values.len(), 0.0);
                self.pass(&[], None, &mut theirs, Some(rank + gap));
                values.iter_mut().zip(&theirs).for_each(|(sum, value)| *sum += value);
            }
        }
    }

    /// Gives the leader the `values` of rank `from`.
    pub fn hand_in(&self, from: usize, values: &mut [f64]) -> Result<()> {
        self.agree(Ok(()))?;
        match self.rank() {
            0 if from != 0 => self.pass(&[], None, values, Some(from)),
            1.. if from == self.rank() => self.pass(values, Some(0), &mut [], None),
            _ => {}
        }
        Ok(())
    }

    /// `outcome`, unless any rank has failed: then the error of the first that has.
    pub fn agree<T>(&self, outcome: Result<T>) -> Result<T> {
        if let Some(ranks) = self.sound() {
            let message = outcome.as_ref().err().map_or(Vec::new(), encode);
            self.hear_all(ranks, [message.len() as f64, 0.0, 0.0, 0.0, 0.0], message, |_| ());
        }
        self.0.as_ref().and_then(|ranks| ranks.failure.get()).map_or(outcome, |error| Err(error.clone()))
    }

    pub fn traffic(&self) -> Traffic {
        self.0.as_ref().map_or_else(Traffic::default, |ranks| Traffic {
            time: Duration::from_nanos(ranks.nanoseconds.load(Relaxed)),
            bytes: ranks.bytes.load(Relaxed),
        })
    }

    /// The other ranks, unless one has failed.
    fn sound(&self) -> Option<&Ranks> {
        self.0.as_deref().filter(|ranks| ranks.failure.get().is_none())
    }

    /// Reads every rank's answer, unless one has failed: then all take note of its `message`.
    fn hear_all<T>(
        &self,
        ranks: &Ranks,
        answer: Answer,
        mut message: Vec<u8>,
        read: impl FnOnce(&[Answer]) -> T,
    ) -> Option<T> {
        let mut answers = ranks.answers.lock().unwrap_or_else(PoisonError::into_inner);
        ranks.count(size_of::<Answer>(), || ranks.link.gather(&answer, answers.as_flattened_mut()));
        let Some(culprit) = answers.iter().position(|answer| answer[0] > 0.0) else { return Some(read(&answers)) };
        message.resize(answers[culprit][0] as usize, 0);
        ranks.link.broadcast(culprit, &mut message);
        _ = ranks.failure.set(decode(&message));
        None
    }
}

impl Ranks {
    fn count(&self, bytes: usize, send: impl FnOnce()) {
        let started = Instant::now();
        send();
        self.nanoseconds.fetch_add(started.elapsed().as_nanos() as u64, Relaxed);
        self.bytes.fetch_add(bytes as u64, Relaxed);
    }
}

fn encode(error: &Error) -> Vec<u8> {
    [&[error.kind() as u8], error.to_string().as_bytes()].concat()
}

fn decode(message: &[u8]) -> Error {
    let text = String::from_utf8_lossy(&message[1..]);
    let (cause, remedy) = text.rsplit_once("\n  help: ").unwrap_or((&text, ""));
    match message[0] {
        kind if kind == ErrorKind::Input as u8 => Error::input(cause, remedy),
        kind if kind == ErrorKind::Stopped as u8 => Error::stopped(cause, remedy),
        _ => Error::failed(cause, remedy),
    }
}
