//! What a host can do with opaque types and maps.

use ctsc::Value;

use super::{code, on_each_backend, start};

#[test]
fn an_opaque_value_comes_back_but_is_neither_opened_nor_forged() {
    on_each_backend(|engine| {
        let source = "pub opaque data Box[a] = Box(a)
            pub opaque data Id[a] = Id(Int)
            pub fn boxed() -> Box[Int] = Box(7)
            pub fn number(b: Box[Int]) -> Int = case b { Box(n) => n }
            pub fn text(b: Box[String]) -> String = case b { Box(s) => s }
            pub fn user() -> Id[\"user\"] = Id(1)
            pub fn order(id: Id[\"order\"]) -> Int = case id { Id(n) => n }";
        let (_, mut instance) = start(engine, source)?;
        let (boxed, user) = (instance.call("boxed", vec![])?, instance.call("user", vec![])?);
        assert!(matches!(boxed, Value::Kept(_)), "{boxed:?}");
        assert_eq!(instance.call("number", vec![boxed.clone()])?, Value::Int(7));
        assert_eq!(code(instance.call("text", vec![boxed])), "type-mismatch");
        assert_eq!(code(instance.call("order", vec![user])), "type-mismatch");
        assert!(instance.call("number", vec![Value::Cell("Box".into(), vec![Value::Int(7)])]).is_err());
        Ok(())
    });
}

#[test]
fn every_field_of_a_map_is_checked() {
    on_each_backend(|engine| {
        let (_, mut instance) = start(engine, "pub fn id(r: {id: String, ..: Int}) = r.id")?;
        let record =
            |other| Value::Record([("id".into(), Value::String("a".into())), ("n".into(), other)].into());
        assert_eq!(instance.call("id", vec![record(Value::Int(1))])?, Value::String("a".into()));
        assert_eq!(code(instance.call("id", vec![record(Value::String("a".into()))])), "type-mismatch");
        Ok(())
    });
}
