//! The interface file, and the commands that find it through `ctsc.toml`.

use std::{collections::BTreeSet, fs};

use ctsc::{Data, Engine, Error, Object};
use tempfile::TempDir;

use crate::support::{ENGINES, Outcome, command, finish};

/// Something bought.
#[derive(Data)]
struct Order {
    /// Before tax.
    cents: i64,
    r#type: BTreeSet<String>,
}

struct Account;

const INTERFACE: &str = r#"// What the host offers to its scripts. The host writes this file.

import set

/// Where money is kept.
pub type Account = builtin

/// Something bought.
///
/// - `cents`: Before tax.
pub type Order = {cents: Int, "type": set.Set[String]}

/// The tax on an amount.
/// It is rounded down.
pub fn tax(cents: Int) -> Int = builtin

pub fn refund(_: Order) -> () = builtin

// module: bank

import set

pub fn open(_: String) -> Account = builtin

pub fn balance(_: Account) -> Int = builtin
"#;

const SCRIPT: &str = r#"import bank
pub fn gross(net: Int) = net + tax(net)
pub fn cancel(order: Order) = refund(order)
let funds = bank.balance(bank.open("Ada"))
test "gross" = gross(200) == 220
test "funds" = funds == 3
"#;

const STAND_INS: &str = "import string
pub type Account = {owner: String}
let rate = 10
pub fn tax(cents: Int) = cents / rate
pub fn bank_open(owner: String) -> Account = {owner: owner}
pub fn bank_balance(account: Account) = string.length(account.owner)
";

#[test]
fn an_engine_writes_its_interface() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine.declare_object::<Account>("Account")?;
    engine.register("bank.open", |_: &str| Object::new(Account))?;
    engine.register("bank.balance", |_: Object<Account>| 3)?;
    engine.register("tax", |cents: i64| cents / 10)?;
    engine.register("refund", |_: Order| ())?;
    engine.document("tax", &["cents"], "The tax on an amount.\rIt is rounded down.")?;
    engine.document("Account", &[], "Where money is kept.")?;
    assert_eq!(engine.interface(), INTERFACE);
    assert_eq!(super::code(engine.document("tux", &[], "")), "unknown-name");
    assert_eq!(super::code(engine.document("tax", &["a", "b"], "")), "arity");
    assert_eq!(super::code(engine.document("tax", &["a: Int"], "")), "syntax");
    assert_eq!(super::start(&engine, SCRIPT)?.1.call("gross", vec![200.into()])?, 220.into());
    Ok(())
}

struct Project(TempDir);

impl Project {
    fn new() -> Project {
        let project = Project(tempfile::tempdir().unwrap());
        fs::create_dir(project.0.path().join("rules")).unwrap();
        project.write("ctsc.toml", "interface = \"host.cts\"\nstand-ins = \"stand_ins.cts\"\n");
        project.write("host.cts", INTERFACE);
        project.write("stand_ins.cts", STAND_INS);
        project.write("rules/price.cts", SCRIPT);
        project
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn run(&self, arguments: &str, input: &str) -> Outcome {
        finish(
            command().current_dir(self.0.path().join("rules")).args(arguments.split(' ')),
            input.as_bytes(),
        )
    }

    #[track_caller]
    fn output(&self, arguments: &str, input: &str) -> String {
        let outcome = self.run(arguments, input);
        assert_eq!(outcome.status, Some(0), "{}{}", outcome.stdout, outcome.stderr);
        outcome.stdout
    }

    #[track_caller]
    fn fails(&self, arguments: &str, input: &str, parts: &[&str]) {
        let Outcome { status, stderr, .. } = self.run(arguments, input);
        assert!(status != Some(0) && parts.iter().all(|part| stderr.contains(part)), "{stderr}");
    }
}

#[test]
fn commands_know_the_host() {
    let project = Project::new();
    project.output("check price.cts ../host.cts ../stand_ins.cts", "");
    project.fails("check -", "let a = tax(\"ten\")", &["type-mismatch"]);
    project.fails("check -", "import bank\nlet a = bank.balance({owner: \"Ada\"})", &["type-mismatch"]);
    assert_eq!(project.output("type tax", ""), "fn(Int) -> Int\n");
    let page = project.output("doc host", "");
    assert!(page.contains("It is rounded down.") && page.contains("# bank\n"), "{page}");
    assert_eq!(project.output("doc ../host.cts", ""), page);
    assert!(page.ends_with(&project.output("doc bank", "")));
    assert!(project.output("doc price.cts", "").contains("fn(Int) -> Int"));
    assert!(project.output("repl", "tax(50)\n").contains("5 : Int"));
}

#[test]
fn tests_run_with_stand_ins() {
    let project = Project::new();
    for engine in ENGINES {
        assert!(project.output(&format!("test --engine {engine} .."), "").ends_with("2 passed, 0 failed\n"));
    }
    let unserved = "import set\nfn main() = refund({cents: 1, \"type\": set.from_list([])})";
    project.fails("run -", unserved, &["write `pub fn refund`", "<stdin>:2"]);
    project.write("stand_ins.cts", "pub fn tax(cents: Int) = \"much\"");
    project.fails("test price.cts", "", &["type-mismatch", "host.cts:15"]);
    project.output("check price.cts", "");
}

#[test]
fn a_faulty_project_file_is_shown() {
    let project = Project::new();
    for (text, expected) in [
        ("interface = ", ["syntax", "ctsc.toml:1"]),
        ("\ninterfaces = \"host.cts\"", ["no setting `interfaces`", "ctsc.toml:2"]),
        ("interface = 1", ["the path of a file", "ctsc.toml:1"]),
        ("interface = \"gone.cts\"", ["no such file", "ctsc.toml:1"]),
    ] {
        project.write("ctsc.toml", text);
        project.fails("check price.cts", "", &expected);
    }
}
