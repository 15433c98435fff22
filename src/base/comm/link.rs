//! The calls to MPI.

use crate::error::{Error, Result};
use mpi::Threading;
use mpi::point_to_point::send_receive_into;
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};
use std::mem::ManuallyDrop;

/// MPI counts in 32 bits, so a longer message goes in parts.
const LONGEST_MESSAGE: usize = 1 << 30;

/// A started MPI.
pub(super) struct Link {
    rank: usize,
    size: usize,
    ranks_on_machine: usize,
    ranks_on_cores: usize,
}

impl Link {
    /// Starts MPI, does `work`, and ends MPI.
    pub fn with<T>(work: impl FnOnce(Self) -> T) -> Result<T> {
        // The calls come from a thread of the pool, not from the one that starts MPI.
        let (universe, _) = mpi::initialize_with_threading(Threading::Serialized)
            .filter(|(_, threading)| *threading >= Threading::Serialized)
            .ok_or_else(|| {
                Error::input("this MPI library does not allow threads", "use one that does, such as Open MPI")
            })?;
        // Ending MPI waits for the other ranks. After a panic, the launcher must end them instead.
        let universe = ManuallyDrop::new(universe);
        let world = universe.world();
        let [ranks_on_machine, ranks_on_cores] = {
            let machine = world.split_shared(0);
            let cores = machine.split_by_color(Color::with_value(allowed_cores()));
            [machine.size(), cores.map_or(1, |cores| cores.size())].map(|count| count as usize)
        };
        let outcome =
            work(Self { rank: world.rank() as usize, size: world.size() as usize, ranks_on_machine, ranks_on_cores });
        drop(ManuallyDrop::into_inner(universe));
        Ok(outcome)
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn ranks_on_machine(&self) -> usize {
        self.ranks_on_machine
    }

    pub fn ranks_on_cores(&self) -> usize {
        self.ranks_on_cores
    }

    /// Sends and receives at once. An empty side is no message.
    pub fn send_receive(&self, out: &[u8], to: usize, into: &mut [u8], from: usize) {
        let world = SimpleCommunicator::world();
        let [to, from] = [to, from].map(|rank| world.process_at_rank(rank as i32));
        let (mut out, mut into) = (out.chunks(LONGEST_MESSAGE), into.chunks_mut(LONGEST_MESSAGE));
        loop {
            match (out.next(), into.next()) {
                (Some(out), Some(into)) => _ = send_receive_into(out, &to, into, &from),
                (Some(out), None) => to.send(out),
                (None, Some(into)) => _ = from.receive_into(into),
                (None, None) => return,
            }
        }
    }

    /// Fills `all` with every rank's values.
    pub fn all_gather(&self, mine: &[f64], all: &mut [f64]) {
        SimpleCommunicator::world().all_gather_into(mine, all);
    }

    pub fn broadcast(&self, from: usize, message: &mut [u8]) {
        SimpleCommunicator::world().process_at_rank(from as i32).broadcast_into(message);
    }
}

/// A number that stands for the set of cores to which the launcher bound this process.
fn allowed_cores() -> i32 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find(|line| line.starts_with("Cpus_allowed:")).unwrap_or_default();
    (crc32fast::hash(mask.as_bytes()) >> 1) as i32
}
