//! Types of other crates, the options of `derive`, and borrowed values.

use std::{collections::BTreeMap, net::Ipv4Addr};

use ctsc::{AsText, Data, Engine, Error, Mapped, Value};

use super::{code, on_each_backend, start};

#[derive(Data, Debug, PartialEq, Clone)]
#[ctsc(transparent)]
struct Cents(i64);

#[derive(Data, Debug, PartialEq, Clone)]
struct Server {
    #[ctsc(with = AsText, rename = "ip")]
    address: Ipv4Addr,
    #[ctsc(with = "Option<AsText>")]
    gateway: Option<Ipv4Addr>,
    #[ctsc(skip)]
    secret: String,
    rent: Cents,
    state: State,
}

#[derive(Data, Debug, PartialEq, Clone)]
enum State {
    Up(#[ctsc(skip)] u8, u32),
}

fn server() -> Server {
    let (address, secret) = (Ipv4Addr::new(192, 0, 2, 1), "hidden".to_owned());
    Server { address, gateway: None, secret, rent: Cents(5), state: State::Up(7, 8) }
}

#[test]
fn fields_are_mapped_skipped_and_unwrapped() {
    on_each_backend(|engine| {
        engine.declare::<Server>()?;
        let source = "pub fn text(s: Server) = show(s)
            pub fn route(s: Server, via: String) = {..s, gateway: Some(via), rent: s.rent + 1}";
        let (program, mut instance) = start(engine, source)?;
        let text = program.function::<(Server,), String>("text")?;
        let shown = r#"{gateway: None, ip: "192.0.2.1", rent: 5, state: Up(8)}"#;
        assert_eq!(text.call(&mut instance, (server(),))?, shown);
        assert_eq!(text.call_borrowed(&mut instance, (&server(),))?, shown);
        let route = program.function::<(Server, String), Server>("route")?;
        let gateway = Some(Ipv4Addr::new(192, 0, 2, 9));
        assert_eq!(
            route.call_borrowed(&mut instance, (server(), "192.0.2.9"))?,
            Server { gateway, secret: String::new(), rent: Cents(6), state: State::Up(0, 8), ..server() }
        );
        let error = route.call_borrowed(&mut instance, (server(), "nowhere")).unwrap_err();
        assert!(error.message().starts_with("\"nowhere\" is not a `core::net"), "{error}");
        Ok(())
    });
}

#[test]
fn a_transparent_type_cannot_hold_itself() {
    #[derive(Data)]
    #[ctsc(transparent)]
    struct Nest(Vec<Nest>);

    assert_eq!(code(Engine::new().declare::<Nest>()), "bad-type");
}

#[test]
fn arguments_may_be_borrowed_both_ways() {
    on_each_backend(|engine| {
        engine.register("longer", |first: &str, extra: i64, second: &str| {
            first.len() as i64 + extra > second.len() as i64
        })?;
        engine.register_with_state("log", |log: &mut String, line: &str| log.push_str(line))?;
        engine.register("next", |address: Mapped<Ipv4Addr, AsText>| {
            Mapped::<_, AsText>::new(Ipv4Addr::from_bits(address.to_bits() + 1))
        })?;
        let source = r#"import dict
            pub fn run(a: String, words: List[String], rest: (dict.Dict[Int, Option[Bool]], Any)) =
              log("${longer(a, 1, "xyz")} ${show(words)} ${show(rest)} ${next("192.0.2.1")}")"#;
        let (program, mut instance) = start(engine, source)?;
        let run =
            program.function::<(String, Vec<String>, (BTreeMap<u8, Option<bool>>, Value)), ()>("run")?;
        let rest =
            (BTreeMap::from([(1, Some(true))]), Value::Dict(vec![(1.into(), vec!["é".into()].into())]));
        let mut log = String::new();
        run.call_borrowed_with(&mut instance, &mut log, ("abc", &["p", "q"][..], &rest))?;
        let rest = r#"(dict.from_list([(1, Some(True))]), dict.from_list([(1, ["é"])]))"#;
        assert_eq!(log, format!(r#"True ["p", "q"] {rest} 192.0.2.2"#));
        Ok(())
    });
}

#[test]
fn host_functions_are_grouped_in_modules() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine.register("net.rent", |server: Server| server.rent)?;
    engine.register("net.all", || vec![server()])?;
    engine.register("rent", || 1)?;
    engine.register("list.length", || 99)?;
    assert_eq!(code(engine.register("net.rent", || 0)), "duplicate");
    assert_eq!(code(engine.register("a.b.c", || 0)), "syntax");
    assert_eq!(code(engine.compile("a.cts", "let n = net.all()")), "unknown-name");
    assert_eq!(code(engine.compile("a.cts", "let n = all()")), "unknown-name");
    assert!(engine.compile("a.cts", "import nets").unwrap_err().to_string().contains("did you mean `net`"));
    let source = "import net as n\nimport list\nimport string
        pub fn main() = case n.all() { [s] => (n.rent(s), rent(), list.length()), _ => () }";
    assert_eq!(start(&engine, source)?.1.call("main", vec![])?.to_string(), "(5, 1, 99)");
    Ok(())
}

#[cfg(feature = "serde")]
mod through_serde {
    use std::{collections::BTreeMap, ops::Bound, time::Duration};

    use ctsc::{AsValue, Mapped, Value, from_value, to_value};
    use serde::{Deserialize, de::IntoDeserializer};

    use super::{code, on_each_backend, start};

    type Sample = (Duration, BTreeMap<i8, Option<char>>, Result<(), String>, Vec<i128>);

    #[test]
    fn any_serde_type_crosses_and_comes_back() {
        on_each_backend(|engine| {
            let sample: Sample = (
                Duration::new(1, 2),
                BTreeMap::from([(-1, Some('x')), (2, None)]),
                Err("no".into()),
                vec![-3],
            );
            let (program, mut instance) = start(engine, "import dict\npub fn both(x: Any) = (x, show(x))")?;
            let both =
                program.function::<(Mapped<Sample, AsValue>,), (Mapped<Sample, AsValue>, String)>("both")?;
            let (back, shown) = both.call(&mut instance, (sample.clone().into(),))?;
            assert_eq!(*back, sample);
            let map = r#"dict.from_list([(-1, Some("x")), (2, None)])"#;
            assert_eq!(shown, format!(r#"({{nanos: 2, secs: 1}}, {map}, Err("no"), [-3])"#));
            Ok(())
        });
    }

    #[test]
    fn variants_are_read_from_constructors_and_from_json() {
        for bound in [Bound::Unbounded, Bound::Included(3)] {
            assert_eq!(from_value::<Bound<u8>>(to_value(&bound).unwrap()).unwrap(), bound);
            let json: Value = serde_json::from_str(&serde_json::to_string(&bound).unwrap()).unwrap();
            assert_eq!(from_value::<Bound<u8>>(json).unwrap(), bound);
        }
        assert_eq!(code(to_value(&u64::MAX)), "overflow");
        assert_eq!(code(from_value::<(u8, u8)>(to_value(&(1, 2, 3)).unwrap())), "type-mismatch");
    }

    fn read<'de>(input: impl IntoDeserializer<'de>) -> String {
        Value::deserialize(input.into_deserializer()).unwrap().to_string()
    }

    #[test]
    fn formats_may_have_wide_numbers_and_keys_that_are_no_strings() {
        assert_eq!((read(5_i128), read(1_u128 << 70)), ("5".into(), "1.1805916207174113e21".into()));
        assert_eq!(read(&b"ab"[..]), "bytes.from_list([97, 98])");
        assert_eq!(from_value::<Vec<u8>>(Value::Bytes(vec![1, 2])).unwrap(), [1, 2]);
        assert_eq!(read(BTreeMap::from([(2, "b"), (1, "a")])), r#"dict.from_list([(1, "a"), (2, "b")])"#);
    }

    #[test]
    fn numbers_of_arbitrary_precision_are_numbers() {
        const KEY: &str = "$serde_json::private::Number";
        // As `serde_json` passes them when that feature is on.
        let number = |digits: &str| {
            let entry = (serde::de::value::BorrowedStrDeserializer::new(KEY), digits.to_owned());
            read(serde::de::value::MapDeserializer::new([entry].into_iter()))
        };
        assert_eq!([number("1.50"), number("-0"), number("1e2"), number("7")], ["1.5", "-0.0", "100.0", "7"]);
        let document = serde_json::json!({KEY: "1.5"});
        let record = Value::Record([(KEY.to_owned(), "1.5".into())].into());
        assert_eq!(serde_json::from_str::<Value>(&document.to_string()).unwrap(), record);
        assert_eq!(Value::deserialize(&document).unwrap(), record);
        assert_eq!(Value::deserialize(document).unwrap(), record);
    }
}
