//! `elastofft sweep`.

use crate::bad_input::assert_says;
use crate::support::Sandbox;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use std::f64::consts::PI;

/// A standing wave, u = A sin(ωt) sin(kx), whose first peak is a quarter of a period after the start.
const CASE: &str = r#"(
    parameters: {"G": "1 kPa", "A": "1 um", "k": "2 * pi / 20 mm", "omega": "k * sqrt(G / 1000)"},
    domain: (x: (to: "20 mm", elements: 6), y: (to: "5 mm", elements: 2)),
    walls: (all: Periodic),
    material: (shear_modulus: "G"),
    initial: (velocity: (y: "A * omega * sin(k * x)")),
    time: (end: "0.8 * pi / omega"),
    output: (probes: (every: "pi / omega / 50", velocity: true, at: {"side": (x: "20 mm / 12"), "crest": (x: "5 mm")})),
)"#;

/// A column of `out/sweep.csv`, before any quoted cell.
fn column(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let text = sandbox.read("out/sweep.csv");
    let index = text.lines().next().unwrap().split(',').position(|heading| heading == name).unwrap();
    text.lines().skip(1).map(|line| line.split(',').nth(index).unwrap().into()).collect()
}

fn numbers(sandbox: &Sandbox, name: &str) -> Vec<f64> {
    column(sandbox, name).iter().map(|cell| cell.parse().unwrap()).collect()
}

fn sweep(arguments: &str) -> String {
    format!("sweep case.ron --out out --no-frames {arguments}")
}

#[test]
fn every_combination_has_its_exact_peak_and_is_a_plain_run() {
    let sandbox = Sandbox::with_case(CASE);
    sandbox.run(&sweep("--set G=1kPa,max(2kPa,4kPa) --set A=1um,-3um --threads 3")).succeeded();
    assert_eq!(numbers(&sandbox, "G"), [1e3, 1e3, 4e3, 4e3]);
    assert_eq!(numbers(&sandbox, "A"), [1e-6, -3e-6, 1e-6, -3e-6]);
    assert_eq!(column(&sandbox, "status"), ["finished"; 4]);
    assert!(numbers(&sandbox, "seconds").iter().all(|&seconds| seconds > 0.0));
    let quarter = |speed: f64| PI / 2.0 / (speed * 2.0 * PI / 0.02);
    for (name, exact) in [
        ("crest.peak", [1e-6, 3e-6, 1e-6, 3e-6]),
        ("side.peak", [0.5e-6, 1.5e-6, 0.5e-6, 1.5e-6]),
        ("crest.peak_time", [1.0, 1.0, 2.0, 2.0].map(quarter)),
    ] {
        let found = numbers(&sandbox, name);
        assert!(found.iter().zip(exact).all(|(found, exact)| (found / exact - 1.0).abs() < 1e-3), "{name}: {found:?}");
    }
    sandbox.run("run case.ron --set G=4kPa --set A=-3um --out alone").succeeded();
    let last = &column(&sandbox, "folder")[3];
    assert_eq!(sandbox.read(&format!("out/{last}/probes.csv")), sandbox.read("alone/probes.csv"));
}

#[test]
fn a_failed_run_stops_no_other_and_a_second_start_skips_what_is_finished() {
    let sandbox = Sandbox::with_case(CASE);
    let outcome = sandbox.run(&sweep("--set G=-1kPa,1kPa --jobs 1"));
    assert_eq!(outcome.status, 1);
    assert_says(&outcome.stderr, &["G=-1kPa failed", "1 of 2 runs failed"]);
    assert_eq!(column(&sandbox, "status"), ["failed", "finished"]);
    assert_says(&sandbox.read("out/sweep.csv"), &["(at case.ron:"]);

    let (summary, peak) = (sandbox.read("out/G=1kPa/summary.json"), column(&sandbox, "crest.peak").remove(1));
    sandbox.run(&sweep("--set G=3kPa,2kPa,1kPa")).succeeded();
    assert_eq!(column(&sandbox, "status"), ["finished"; 3]);
    assert_eq!((sandbox.read("out/G=1kPa/summary.json"), &column(&sandbox, "crest.peak")[2]), (summary, &peak));
}

#[test]
fn a_changed_case_is_refused_until_the_sweep_is_fresh() {
    let sandbox = Sandbox::with_case(CASE);
    let run = |flags: &str| sandbox.run(&sweep(&format!("--set G=1kPa,2kPa {flags}")));
    run("").succeeded();
    let table = sandbox.read("out/sweep.csv");
    sandbox.write("case.ron", format!("// A comment changes nothing.\n{CASE}"));
    sandbox.write("out/G=2kPa/.sweep-row.json", "[");
    run("").succeeded();
    assert_eq!(sandbox.read("out/sweep.csv"), table);

    sandbox.write("case.ron", CASE.replace("1 um", "5 um"));
    let outcome = run("");
    assert_eq!((outcome.status, sandbox.read("out/sweep.csv")), (2, table));
    assert_says(&outcome.stderr, &["`parameters.A` was 1 um, and is now 5 um", "--fresh"]);
    assert_eq!(run("--fresh --wall-time 1e-9").status, 3);
    assert_eq!(column(&sandbox, "status"), ["pending"; 2]);
    run("").succeeded();
    assert!(numbers(&sandbox, "crest.peak").iter().all(|peak| (peak / 5e-6 - 1.0).abs() < 1e-3));
    let table = sandbox.read("out/sweep.csv");
    run("").succeeded();
    assert_eq!(sandbox.read("out/sweep.csv"), table);
}

#[cfg(unix)]
#[test]
fn a_sweep_that_is_ended_goes_on_to_the_same_results() {
    let arguments = sweep("--set G=1kPa,2kPa --threads 1");
    let case = CASE.replace("time: (", "time: (courant: 0.002, ");
    let (unbroken, sandbox) = (Sandbox::with_case(&case), Sandbox::with_case(&case));
    let mut process = sandbox.command(&format!("{arguments} --quiet")).spawn().unwrap();
    while !sandbox.path("out/G=1kPa/energy.csv").exists() {
        assert!(process.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    assert!(
        std::process::Command::new("sh").args(["-c", &format!("kill {}", process.id())]).status().unwrap().success()
    );
    assert_eq!(process.wait().unwrap().code(), Some(3));
    assert_eq!(column(&sandbox, "status"), ["stopped", "pending"]);
    assert_says(&sandbox.run(&arguments).succeeded().stderr, &["resuming after step"]);
    unbroken.run(&arguments).succeeded();
    assert_eq!(numbers(&sandbox, "crest.peak"), numbers(&unbroken, "crest.peak"));
    assert_eq!(sandbox.read("out/G=1kPa/probes.csv"), unbroken.read("out/G=1kPa/probes.csv"));
}

#[test]
fn a_run_that_blows_up_keeps_its_cause_on_a_second_start() {
    let sandbox = Sandbox::with_case(
        &CASE.replace("initial:", r#"sources: [Force(force: (y: "exp(min(r * t, 600))"))], initial:"#).replacen(
            '{',
            r#"{"r": 0, "#,
            1,
        ),
    );
    for _ in 0..2 {
        assert_eq!(sandbox.run(&sweep("--set r=2e5,1")).status, 1);
        assert_eq!(column(&sandbox, "status"), ["failed", "finished"]);
        assert_says(&sandbox.read("out/sweep.csv"), &["blew up at t ="]);
    }
}

#[test]
fn shards_fill_one_table_whether_they_count_from_0_or_1() {
    let arguments = |shard| sweep(&format!("--set G=1e3,2e3,3e3,4e3,5e3 --threads 1 --quiet --shard {shard}/3"));
    let sandbox = Sandbox::with_case(CASE);
    sandbox.run(&arguments(2)).succeeded();
    assert_eq!(column(&sandbox, "status"), ["pending", "finished", "pending", "pending", "finished"]);
    [1, 3].into_iter().for_each(|shard| _ = sandbox.run(&arguments(shard)).succeeded());

    let at_once = Sandbox::with_case(CASE);
    for mut shard in [0, 1, 2].map(|shard| at_once.command(&arguments(shard)).spawn().unwrap()) {
        assert!(shard.wait().unwrap().success());
    }
    assert_eq!(numbers(&at_once, "crest.peak"), numbers(&sandbox, "crest.peak"));
    assert_eq!(std::fs::read_dir(at_once.path("out")).unwrap().count(), 6);
}

#[test]
fn a_table_gives_the_same_runs_however_it_is_saved() {
    let sandbox = Sandbox::with_case(CASE);
    let utf16 = "\u{feff}G\tA\r\n1,5 kPa\t1 µm\r\n2000\t2,5e-6\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    for table in [
        b"G,A\n1.5 kPa,1um\n\"max(1 kPa, 2 kPa)\",2.5e-6".to_vec(),
        b"sep=;\rStudy of G, May\r;\r;G (kPa);A [\xb5m]\r;1,5;1\r;;\r;2;2,5\r".to_vec(),
        utf16.collect(),
    ] {
        sandbox.write("runs.csv", table);
        sandbox.run(&sweep("--table runs.csv")).succeeded();
        assert_eq!([numbers(&sandbox, "G"), numbers(&sandbox, "A")], [[1.5e3, 2e3], [1e-6, 2.5e-6]]);
    }
}

#[test]
fn a_doubtful_sweep_is_refused_and_writes_nothing() {
    let (sandbox, many) = (Sandbox::with_case(CASE), (1..400).map(|n| n.to_string()).collect::<Vec<_>>().join(","));
    for (arguments, table, words) in [
        ("", "", &["--set", "--table"][..]),
        ("--set g=1,2", "", &["did you mean `G`"]),
        ("--set G=1mm,2mm", "", &["case.ron:5:", "a length"]),
        ("--set G=1,000", "", &["one value of `G`, or two"]),
        ("--set G=1,,2", "", &["empty value"]),
        ("--set G=1kPa,1KPa", "", &["twice"]),
        ("--set G=1 --set G=2", "", &["set twice"]),
        ("--set G=1 --shard 4/3", "", &["I/N"]),
        ("--set G=1 --shard 0/0", "", &["I/N"]),
        (&format!("--set G={many} --set A={many}"), "", &["100,000 runs"]),
        ("--table runs.csv", "G,a\n1,2\n", &["runs.csv:1:3", "no parameter `a`"]),
        ("--table runs.csv", "G,A\n,2\n", &["runs.csv:2:1", "no `G`"]),
        ("--table runs.csv", "G,A\n1,5,2\n", &["runs.csv:2:5", "no heading"]),
        ("--table runs.csv", "G\n1,500\n", &["runs.csv:2:1", "1.500 or 1500"]),
        ("--table runs.csv", "G,A\nkPa,um\n1,2\n", &["runs.csv:2:1", "`kPa` is not a value"]),
        ("--table runs.csv", "1,2\n", &["runs.csv", "names a parameter"]),
        ("--table runs.csv", "G\n", &["runs.csv", "no rows"]),
    ] {
        sandbox.write("runs.csv", table);
        let outcome = sandbox.run(&sweep(arguments));
        assert_eq!(outcome.status, 2, "{arguments}");
        assert_says(&outcome.stderr, words);
        assert!(!sandbox.path("out").exists());
    }
    assert_says(&sandbox.run(&sweep("--set G=1,5kPa")).succeeded().stderr, &["`1` is a value of its own"]);
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    /// A sweep with no time left lists its runs and starts none.
    #[test]
    fn any_table_is_read_as_written_and_no_damage_makes_it_panic(
        values in prop::collection::vec(1e-9..1e9, 1..4),
        (separator, mark) in select(vec![(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]),
        quote in select(vec!["", "\""]),
        (at, damage) in (any::<Index>(), "[-,;\"()\t\n.eGµ0-9]{1,4}"),
    ) {
        let sandbox = Sandbox::with_case(CASE);
        let row = |value: &f64| format!("{quote}{value}{quote}{separator}{:e}\n", -value).replace('.', mark);
        let mut table = format!("G{separator}A\n{}", values.iter().map(row).collect::<String>());
        let list = |table: &str| {
            sandbox.write("runs.csv", table);
            sandbox.run(&sweep("--table runs.csv --wall-time 1e-9 --threads 1"))
        };
        prop_assert_eq!(list(&table).status, 3);
        prop_assert_eq!(&numbers(&sandbox, "G"), &values);
        prop_assert!(numbers(&sandbox, "A").iter().zip(&values).all(|(a, g)| *a == -g));
        table.insert_str(at.index(table.len()), &damage);
        let outcome = list(&table);
        prop_assert!([2, 3].contains(&outcome.status) && outcome.stderr.contains("help: "), "{}", outcome.stderr);
    }
}
