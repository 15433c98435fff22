//! One run on several processes, under the real `mpirun`. VTK opens their frames in tests/python/test_ranks.py.

#[cfg(feature = "mpi")]
mod shared;

/// A build without MPI knows the launcher by these variables.
#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_stops_under_a_launcher() {
    use crate::support::{Sandbox, project};
    let sandbox = Sandbox::with_case(&std::fs::read_to_string(project("cases/push-3d.ron")).unwrap());
    let launcher = [("OMPI_COMM_WORLD_RANK", "0"), ("OMPI_COMM_WORLD_SIZE", "2")];
    let output = sandbox.command("run case.ron").envs(launcher).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("built without MPI"));
    assert!(!sandbox.path("output").exists());
}

/// `srun` gives each task the variables of its MPI plug-in, whether or not the program uses MPI.
#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_runs_as_one_of_many_tasks() {
    let sandbox = crate::support::Sandbox::new();
    let status = |variables: &[(&str, &str)]| {
        let mut command = sandbox.command("example");
        command.env("SLURM_STEP_NUM_TASKS", "4").envs(variables.iter().copied()).output().unwrap().status.code()
    };
    assert_eq!(status(&[("PMIX_RANK", "2")]), Some(0));
    assert_eq!(status(&[("PMI_RANK", "2"), ("PMI_SIZE", "4")]), Some(0));
    // Open MPI's and MPICH's own launchers, within a job.
    assert_eq!(status(&[("PMIX_RANK", "0"), ("OMPI_COMM_WORLD_RANK", "0"), ("OMPI_COMM_WORLD_SIZE", "4")]), Some(2));
    assert_eq!(status(&[("PMI_RANK", "0"), ("PMI_SIZE", "4"), ("MPI_LOCALNRANKS", "4")]), Some(2));
}
