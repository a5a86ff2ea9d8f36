//! A shop lets its staff write pricing rules. Each rule is checked against the shop's types, must be proved
//! to stop, and runs within limits.
//!
//! Run it with `cargo run --example rules_engine`.

use std::time::Duration;

use ctsc::{Data, Engine, Error, Limits};

#[derive(Data, Clone)]
struct Order {
    customer: Customer,
    lines: Vec<Line>,
}

#[derive(Data, Clone)]
struct Line {
    product: String,
    cents: i64,
}

#[derive(Data, Clone)]
enum Customer {
    Guest,
    Member { years: u8 },
}

#[derive(Data, Debug, PartialEq)]
enum Decision {
    Charge(i64),
    Refuse(String),
}

const LOYALTY: &str = r#"
import int
import list

pub fn decide(order: Order) -> Decision = case list.find(order.lines, fn(line) => !in_stock(line.product)) {
  Some(line) => Refuse("${line.product} is sold out"),
  None => {
    let sum = list.fold(order.lines, 0, fn(sum, line) => sum + line.cents);
    let percent = case order.customer { Guest => 0, Member(member) => int.min(2 * member.years, 20) };
    Charge(sum - sum * percent / 100)
  },
}
"#;

const FORGETFUL: &str =
    "pub fn decide(order: Order) -> Decision = case order.customer { Guest => Charge(0) }";
const ENDLESS: &str = "pub fn decide(order: Order) -> Decision = decide({..order, customer: Guest})";
const SLOW: &str = "
fn fib(n: Int) -> Int = if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
pub fn decide(order: Order) -> Decision = Charge(fib(80))
";

fn apply(engine: &Engine, name: &str, rule: &str, order: Order) -> Result<Decision, Error> {
    let program = engine.compile(name, rule)?;
    let decide = program.function::<(Order,), Decision>("decide")?;
    // A proof says that a rule stops, not that it stops soon.
    let limits =
        Limits::default().fuel(100_000).memory(8 << 20).stack(1 << 20).timeout(Duration::from_secs(5));
    decide.call(&mut program.instantiate(limits)?, (order,))
}

fn main() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine.declare::<Order>()?;
    engine.declare::<Decision>()?;
    engine.register("in_stock", |product: String| product != "saffron")?;
    engine.require_total(true);

    let line = |product: &str, cents| Line { product: product.to_owned(), cents };
    let order =
        Order { customer: Customer::Member { years: 5 }, lines: vec![line("tea", 600), line("honey", 400)] };
    let rare = Order { customer: Customer::Guest, lines: vec![line("saffron", 2500)] };
    for (order, expected) in
        [(order.clone(), Decision::Charge(900)), (rare, Decision::Refuse("saffron is sold out".into()))]
    {
        let decision = apply(&engine, "loyalty.cts", LOYALTY, order)?;
        println!("{decision:?}");
        assert_eq!(decision, expected);
    }

    for (name, rule, code) in [
        ("forgetful.cts", FORGETFUL, "not-exhaustive"),
        ("endless.cts", ENDLESS, "not-total"),
        ("slow.cts", SLOW, "fuel"),
    ] {
        let error = apply(&engine, name, rule, order.clone()).expect_err("the rule is a bad one");
        println!("\n{error}");
        assert_eq!(error.code(), code);
    }
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
