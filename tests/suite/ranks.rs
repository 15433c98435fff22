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
