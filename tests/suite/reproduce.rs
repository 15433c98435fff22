//! `elastofft reproduce`, on its quickest paper.

use crate::support::Sandbox;

#[test]
fn a_paper_gets_its_page_its_tables_and_its_figures() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.run("reproduce fournier --out out").succeeded();
    assert!(outcome.stdout.contains("holds: ") && outcome.stderr.contains("Figure 4"));
    assert!(sandbox.read("out/README.md").contains("[fournier](fournier/README.md)"));

    let page = sandbox.read("out/fournier/README.md");
    let links: Vec<_> = page.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0).collect();
    assert!(links.iter().all(|link| sandbox.path("out/fournier").join(link).is_file()), "{links:?}");
    assert!((1..=4).all(|figure| links.contains(&format!("figure-{figure}.png").as_str())));

    let errors = sandbox.table("out/fournier/legendre.csv").column("worst_error");
    assert!(errors.len() == 18 && errors.iter().all(|&error| error < 1e-12));
}

#[test]
fn a_run_that_breaks_off_fails_and_says_so_on_its_page() {
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.path("out/fournier/figure-1.csv")).unwrap();
    assert_eq!(sandbox.run("reproduce fournier --out out").status, 1);
    assert!(sandbox.read("out/fournier/README.md").contains("Verdicts: holds: 1, FAILS: 1"));
}

#[test]
fn an_unknown_paper_and_a_users_own_page_are_refused() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.run("reproduce zlotnick");
    assert!(outcome.status == 2 && outcome.stderr.contains("did you mean `zlotnik`?"));
    assert!(!sandbox.path("output").exists());

    sandbox.write("README.md", "mine");
    assert_eq!(sandbox.run("reproduce fournier --out .").status, 2);
    assert_eq!(sandbox.read("README.md"), "mine");
}
