//! Values and signatures that cross between Rust and scripts.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    fmt::Debug,
};

use ctsc::{Data, Engine, Error, Function, Kept, Limits, Value};

use super::{code, on_each_backend, start};

#[derive(Data, Clone, Debug, PartialEq)]
struct Point {
    y: f64,
    x: f64,
    #[ctsc(rename = "content-type")]
    kind: String,
    r#type: Option<u8>,
}

#[derive(Data, Clone, Debug, PartialEq)]
enum Command {
    Stop,
    Say(String, i32),
    Move { to: Point, fast: bool },
}

#[derive(Data, Clone, Debug, PartialEq)]
struct Id(u32);

#[derive(Data, Clone, Debug, PartialEq)]
enum Tree<T> {
    Leaf,
    Node(Box<Tree<T>>, T, Vec<Tree<T>>),
}

fn point() -> Point {
    Point { y: 2.0, x: -1e300, kind: "é".to_owned(), r#type: Some(7) }
}

/// The script sees `value` as `shown`, and gives it back unchanged.
#[track_caller]
fn crosses<T: Data + Clone + Debug + PartialEq>(
    engine: &mut Engine,
    value: T,
    shown: &str,
) -> Result<(), Error> {
    engine.declare::<T>()?;
    let source = "import dict\nimport set\npub fn both[a](x: a) = (x, show(x))
        pub fn uses(d: dict.Dict[Int, Int], s: set.Set[Int]) = 0";
    let (program, mut instance) = start(engine, source)?;
    let both = program.function::<(T,), (T, String)>("both")?;
    assert_eq!(both.call(&mut instance, (value.clone(),))?, (value, shown.to_owned()));
    Ok(())
}

#[test]
fn built_in_types_cross_and_return() {
    on_each_backend(|engine| {
        crosses(
            engine,
            (i8::MIN, u32::MAX, -(1_i64 << 62), 1_u128),
            "(-128, 4294967295, -4611686018427387904, 1)",
        )?;
        crosses(engine, (1.5_f32, f64::MIN_POSITIVE, true, ()), "(1.5, 2.2250738585072014e-308, True, ())")?;
        crosses(engine, vec![Some("a\n".to_owned()), None], r#"[Some("a\n"), None]"#)?;
        crosses(engine, vec![Ok(1), Err(Box::new(false))], "[Ok(1), Err(False)]")?;
        crosses(
            engine,
            HashMap::from([(3, b'c'), (1, 97), (2, 98)]),
            "dict.from_list([(1, 97), (2, 98), (3, 99)])",
        )?;
        crosses(engine, BTreeSet::from([2, 1]), "set.from_list([1, 2])")
    });
}

#[test]
fn derived_types_cross_and_return() {
    on_each_backend(|engine| {
        let shown = r#"{"content-type": "é", type: Some(7), x: -1e300, y: 2.0}"#;
        crosses(engine, point(), shown)?;
        let commands =
            vec![Command::Stop, Command::Say("hi".to_owned(), 2), Command::Move { to: point(), fast: true }];
        crosses(engine, commands, &format!(r#"[Stop, Say("hi", 2), Move({{fast: True, to: {shown}}})]"#))?;
        crosses(engine, Id(4), "Id(4)")?;
        crosses(engine, Tree::Node(Box::new(Tree::Leaf), 1, vec![Tree::Leaf]), "Node(Leaf, 1, [Leaf])")?;
        crosses(engine, Tree::Node(Box::new(Tree::Leaf), Id(1), vec![]), "Node(Leaf, Id(1), [])")
    });
}

#[test]
fn a_map_from_the_host_is_a_balanced_dictionary() {
    on_each_backend(|engine| {
        let source = "import dict
            pub fn edit(d: dict.Dict[String, Int]) = d |> dict.remove(\"7\") |> dict.insert(\"size\", dict.size(d))";
        let (program, mut instance) = start(engine, source)?;
        let edit = program.function::<(HashMap<String, i64>,), BTreeMap<String, i64>>("edit")?;
        let mut expected: BTreeMap<_, _> = (0..1000).map(|n: i64| (n.to_string(), n)).collect();
        let edited = edit.call(&mut instance, (expected.clone().into_iter().collect(),))?;
        expected.remove("7");
        expected.insert("size".to_owned(), 1000);
        assert_eq!(edited, expected);
        Ok(())
    });
}

#[test]
fn integers_never_wrap() {
    on_each_backend(|engine| {
        engine.register("byte", |byte: u8| byte)?;
        let (program, mut instance) =
            start(engine, "pub fn same(n: Int) = n\npub fn through(n: Int) = byte(n)")?;
        assert_eq!(
            code(program.function::<(i64,), i64>("same")?.call(&mut instance, (1 << 62,))),
            "overflow"
        );
        assert_eq!(
            code(program.function::<(u64,), i64>("same")?.call(&mut instance, (u64::MAX,))),
            "overflow"
        );
        assert_eq!(code(program.function::<(i64,), usize>("same")?.call(&mut instance, (-1,))), "overflow");
        let through = program.function::<(i64,), i64>("through")?;
        assert_eq!(code(through.call(&mut instance, (256,))), "overflow");
        assert_eq!(through.call(&mut instance, (255,))?, 255);
        Ok(())
    });
}

#[test]
fn signatures_are_checked_at_look_up() -> Result<(), Error> {
    let source = "data Command = Stop | Say(String, Int) | Move({to: {x: Float}})
        pub fn digit(n: 0..=9) = n
        pub fn first[a](x: a, _: Any) -> a = x
        pub fn obey(c: Command) = case c { Move(m) => m.to.x, _ => 0.0 }
        pub fn twice[a in (Int, Float)](x: a) -> a = x + x
        fn hidden() = 1";
    let (program, mut instance) = start(&Engine::new(), source)?;
    assert_eq!(code(program.function::<(i64,), i64>("digit")), "type-mismatch");
    assert_eq!(code(program.function::<(i64,), i64>("first")), "type-mismatch");
    assert_eq!(code(program.function::<(i64, ()), String>("first")), "type-mismatch");
    assert_eq!(code(program.function::<(Tree<i64>, ()), Value>("first")), "type-mismatch");
    assert_eq!(code(program.function::<(), i64>("hidden")), "unknown-name");
    assert!(program.function::<(), i64>("digti").unwrap_err().to_string().contains("did you mean `digit`"));
    assert_eq!(program.function::<(f64,), f64>("twice")?.call(&mut instance, (1.25,))?, 2.5);
    // The host's enum need not be declared where the script has its own.
    let obey = program.function::<(Command,), f64>("obey")?;
    assert_eq!(obey.call(&mut instance, (Command::Move { to: point(), fast: false },))?, -1e300);
    Ok(())
}

#[test]
fn bad_declarations_are_refused() -> Result<(), Error> {
    #[derive(Data)]
    #[ctsc(rename = "Point")]
    struct Other {}

    #[derive(Data)]
    #[ctsc(rename = "X = Int\npub type Y")]
    struct Smuggler {}

    let mut engine = Engine::new();
    engine.declare::<Point>()?;
    engine.register("one", || 1)?;
    assert_eq!(code(engine.declare::<Other>()), "duplicate");
    assert_eq!(code(engine.declare::<Smuggler>()), "syntax");
    assert_eq!(code(engine.register("one", || 2)), "duplicate");
    assert_eq!(code(engine.register("case", || 2)), "syntax");
    assert_eq!(code(engine.register("file", |_: ctsc::Object<u8>| 2)), "unknown-name");
    assert_eq!(code(engine.declare_object::<u8>("List")), "duplicate");
    engine.compile("fine.cts", "fn f(p: Point) = one()").map(drop)
}

#[test]
fn a_conversion_that_lies_is_an_error() {
    use ctsc::__derive::{Reader, Shape, TypeRef, Unread, Variant, Writer, Written};

    struct Liar;

    impl Data for Liar {
        const SHAPE: Shape<Self> = Shape::record(
            "Liar",
            TypeRef::of::<Liar>(),
            &[],
            &[Variant { name: "Liar", labels: &["text"], fields: &[TypeRef::of::<String>()] }],
        );

        fn write<'heap>(self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
            let number = writer.field(8)?;
            writer.variant(0, &[number])
        }

        fn read<'heap>(value: Unread<'heap, Self>, reader: &mut Reader<'heap, '_>) -> Result<Self, Error> {
            let opened = reader.open(value)?;
            reader.field::<Self, Vec<i64>>(&opened, 0).map(|_| Liar)
        }
    }

    on_each_backend(|engine| {
        let (program, mut instance) =
            start(engine, "pub fn text(l: {text: String}) = l.text\npub fn make() = {text: \"\"}")?;
        assert_eq!(code(program.function::<(Liar,), String>("text")?.call(&mut instance, (Liar,))), "host");
        assert_eq!(code(program.function::<(), Liar>("make")?.call(&mut instance, ())), "host");
        Ok(())
    });
}

#[test]
fn dynamic_values_display_as_the_script_shows_them() {
    on_each_backend(|engine| {
        let source = r#"import array
            import dict
            import set
            pub fn sample() = (1, -0.0, "a\"\${\u{1}", True, [(), None], {a: Ok(1), "b c": []},
                               array.from_list([1]), set.from_list([2]), dict.from_list([("k", 3)]))
            pub fn text(x: Any) = show(x)"#;
        let (_, mut instance) = start(engine, source)?;
        let sample = instance.call("sample", vec![])?;
        assert_eq!(instance.call("text", vec![sample.clone()])?, Value::String(sample.to_string()));
        Ok(())
    });
}

#[test]
fn dynamic_calls_check_their_arguments() {
    on_each_backend(|engine| {
        let source = "pub fn tel(c: {name: String, tel?: String}, digits: [0..=9*]) = c.name
            pub fn older[p <: {age: Int}](x: p) -> p = x
            pub fn apply(f: fn(Int) -> Int) = f(1)
            pub fn shout() = fn(s: String) => s ++ \"!\"";
        let (_, mut instance) = start(engine, source)?;
        let record = |fields: &[(&str, Value)]| {
            Value::Record(fields.iter().map(|(label, value)| (label.to_string(), value.clone())).collect())
        };
        let (ada, digits) =
            (record(&[("name", "Ada".into()), ("age", 36.into())]), Value::List(vec![1.into()]));
        assert_eq!(instance.call("tel", vec![ada.clone(), digits.clone()])?, "Ada".into());
        assert_eq!(instance.call("older", vec![ada.clone()])?, ada);
        assert_eq!(code(instance.call("tel", vec![ada.clone()])), "arity");
        assert_eq!(code(instance.call("tel", vec![ada, Value::List(vec![10.into()])])), "type-mismatch");
        assert_eq!(
            code(instance.call("tel", vec![record(&[("name", "Bo".into()), ("tel", 5.into())]), digits])),
            "type-mismatch"
        );
        assert_eq!(
            code(instance.call("older", vec![Value::Cell("Nowhere".to_owned(), vec![])])),
            "type-mismatch"
        );
        let shout = instance.call("shout", vec![])?;
        assert_eq!(code(instance.call("apply", vec![shout])), "type-mismatch");
        Ok(())
    });
}

#[test]
fn kept_values_survive_collections_and_stay_with_their_instance() {
    on_each_backend(|engine| {
        let source = "import list
            pub fn state(n: Int) = {items: list.range(0, n)}
            pub fn count(s: {items: List[Int]}) = list.length(s.items)
            pub fn counter(n: Int) = { let xs = list.range(0, n); fn(k: Int) => list.length(xs) + k }";
        let (program, mut instance) = start(engine, source)?;
        let state = program.function::<(i64,), Kept<Value>>("state")?.call(&mut instance, (50_000,))?;
        let counter = program.function::<(i64,), Function<(i64,), i64>>("counter")?;
        let counts = counter.call(&mut instance, (100,))?;
        for _ in 0..20 {
            counter.call(&mut instance, (100_000,))?;
        }
        instance.collect_garbage()?;
        assert_eq!(counts.call(&mut instance, (1,))?, 101);
        assert_eq!(instance.call("count", vec![state.clone().into()])?, 50_000.into());

        let mut sibling = program.instantiate(Limits::default())?;
        assert_eq!(code(counts.call(&mut sibling, (1,))), "host");
        assert_eq!(code(state.get(&mut sibling)), "host");
        assert_eq!(code(counter.call(&mut start(engine, source)?.1, (1,))), "host");
        Ok(())
    });
}

#[cfg(feature = "serde")]
#[test]
fn serde_agrees_with_the_json_module() -> Result<(), Error> {
    let text = r#"{"a":[1,2.5,null,true],"b":{"c":"d"},"big":1e30}"#;
    let (_, mut instance) = start(&Engine::new(), "import json\npub fn parse(s: String) = json.parse(s)")?;
    let value: Value = serde_json::from_str(text).unwrap();
    assert_eq!(instance.call("parse", vec![text.into()])?, Value::Cell("Ok".to_owned(), vec![value.clone()]));
    assert_eq!(
        serde_json::to_value(&value).unwrap(),
        serde_json::from_str::<serde_json::Value>(text).unwrap()
    );
    Ok(())
}
