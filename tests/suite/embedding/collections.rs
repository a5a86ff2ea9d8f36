//! Arrays, tables, heaps and queues, and functions that write to their parameters.

use std::collections::HashMap;

use ctsc::{Array, AsArray, AsTable, Data, Engine, Error, Table, Value};

use super::{code, on_each_backend, start};

#[derive(Data, Clone, Debug, PartialEq)]
struct Level {
    #[ctsc(with = AsArray)]
    tiles: Vec<f64>,
    #[ctsc(with = AsTable)]
    doors: HashMap<String, bool>,
}

#[test]
fn arrays_and_tables_cross_on_request() {
    on_each_backend(|engine| {
        engine.declare::<Level>()?;
        let source = "import array\nimport table
            pub fn both(xs: array.Array[Int], t: table.Table[String, Int]) = (t, xs, table.get(t, \"a\"))
            pub fn level(level: Level) = (level, array.length(level.tiles), table.get(level.doors, \"east\"))";
        let (program, mut instance) = start(engine, source)?;
        type Both = (Table<String, i64>, Array<u8>, Option<i64>);
        let both = program.function::<(Array<i64>, Table<String, i64>), Both>("both")?;
        let table =
            |entries: &[(&str, i64)]| entries.iter().map(|&(key, value)| (key.to_owned(), value)).collect();
        let given: Table<_, _> = table(&[("b", 1), ("a", 2), ("a", 3)]);
        let expected = (table(&[("b", 1), ("a", 3)]), Array(vec![4, 5]), Some(3));
        assert_eq!(both.call_borrowed(&mut instance, (&[4, 5][..], &given))?, expected);
        assert_eq!(both.call(&mut instance, (vec![4, 5].into(), given))?, expected);
        assert_eq!(code(program.function::<(Vec<i64>, Table<String, i64>), Value>("both")), "type-mismatch");
        assert_eq!(
            code(program.function::<(Array<f64>, Table<String, i64>), Value>("both")),
            "type-mismatch"
        );

        let level = Level { tiles: vec![0.5, 1e300], doors: [("east".to_owned(), true)].into() };
        let describe = program.function::<(Level,), (Level, usize, Option<bool>)>("level")?;
        assert_eq!(describe.call_borrowed(&mut instance, (&level,))?, (level, 2, Some(true)));
        Ok(())
    });
}

#[test]
fn dynamic_values_have_every_collection() {
    on_each_backend(|engine| {
        let source = "import heap\nimport queue\nimport table
            pub fn both(x: (table.Table[Int, String], heap.Heap[Int], queue.Queue[Int])) = (x, show(x))";
        let (_, mut instance) = start(engine, source)?;
        let numbers = |numbers: [i64; 3]| numbers.map(Value::Int).to_vec();
        let sample = |keys: [i64; 2], heap| {
            let table = Value::Table(keys.map(|key| (key.into(), key.to_string().into())).to_vec());
            Value::Tuple(vec![table, Value::Heap(numbers(heap)), Value::Queue(numbers([3, 1, 2]))])
        };
        let shown = sample([2, 1], [1, 2, 3]).to_string();
        let expected = Value::Tuple(vec![sample([1, 2], [1, 2, 3]), shown.into()]);
        assert_eq!(instance.call("both", vec![sample([2, 1], [3, 1, 2])])?, expected);
        Ok(())
    });
}

#[cfg(feature = "library")]
#[test]
fn bytes_cross_on_request_and_other_standard_values_move_between_instances() {
    use ctsc::{AsBytes, Bytes, Mapped};

    on_each_backend(|engine| {
        engine.register("reversed", |bytes: &[u8]| bytes.iter().rev().copied().collect::<Bytes>())?;
        let source = "import bigint\nimport bytes
            pub fn flip(b: bytes.Bytes) = reversed(b)
            pub fn sample() = (bytes.from_list([1, 2]), bigint.pow(bigint.from_int(10), 20))
            pub fn text(x: (bytes.Bytes, bigint.BigInt)) = show(x)";
        let (program, mut instance) = start(engine, source)?;
        let flip = program.function::<(Bytes,), Mapped<[u8; 2], AsBytes>>("flip")?;
        assert_eq!(*flip.call_borrowed(&mut instance, (&[1, 255][..],))?, [255, 1]);
        assert_eq!(code(flip.call(&mut instance, (Bytes(vec![1]),))), "host");
        assert_eq!(code(program.function::<(Vec<u8>,), Bytes>("flip")), "type-mismatch");
        let sample = instance.call("sample", vec![])?;
        let shown = "(bytes.from_list([1, 2]), 100000000000000000000)";
        assert_eq!(sample.to_string(), shown);
        assert_eq!(start(engine, source)?.1.call("text", vec![sample])?, shown.into());
        Ok(())
    });
}

#[test]
fn a_host_cannot_call_a_function_that_writes_to_a_parameter() -> Result<(), Error> {
    let (program, mut instance) =
        start(&Engine::new(), "pub fn bump(&n: Int) = { n += 1; }\npub fn one() = 1")?;
    assert_eq!(program.function_names(), ["one"]);
    let error = program.function::<(i64,), ()>("bump").unwrap_err();
    assert_eq!(error.message(), "a host cannot call `bump`, which has a `&` parameter");
    assert_eq!(code(instance.call("bump", vec![1.into()])), "type-mismatch");
    Ok(())
}
