//! Whether an MPI launcher started this process.

/// The variables that give the rank and the number of ranks: Open MPI's, MPICH's, and those of `srun --mpi=pmix`.
const LAUNCHERS: [[&str; 2]; 3] =
    [["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"], ["PMI_RANK", "PMI_SIZE"], ["PMIX_RANK", "SLURM_STEP_NUM_TASKS"]];

/// What the launcher says, which is known without starting MPI.
#[derive(Clone, Copy)]
pub struct Launch {
    rank: usize,
}

impl Launch {
    /// `None` for a process on its own, even if a launcher started it.
    pub fn detect() -> Option<Self> {
        let number = |name: &str| std::env::var(name).ok()?.parse::<usize>().ok();
        // `srun` gives every task these variables. Without MPI the tasks can only be jobs of their own, such as a sweep's
        // shards. An `mpirun` within a Slurm job sets one of its own as well.
        let is_task = number("SLURM_STEP_NUM_TASKS").is_some()
            && ["OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS"].into_iter().all(|name| number(name).is_none());
        if is_task && !cfg!(feature = "mpi") {
            return None;
        }
        let (rank, size) = LAUNCHERS.iter().find_map(|[rank, size]| number(rank).zip(number(size)))?;
        (size > 1).then_some(Self { rank })
    }

    pub fn is_root(self) -> bool {
        self.rank == 0
    }
}
