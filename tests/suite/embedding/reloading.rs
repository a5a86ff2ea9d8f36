//! A script's state, carried into a newer version of the script.

use ctsc::{Engine, Error, Value};

use super::{on_each_backend, start};

const FIRST: &str = r#"import array
import dict
data Mood = Calm | Angry(Int)
pub fn state() = {
  round: 3,
  players: [{name: "Ada", mood: Calm}, {name: "Bo", mood: Angry(2)}],
  scores: dict.from_list([("Ada", 1), ("Bo", -4), ("Cy", 9)]),
  grid: array.from_list([(0, 0), (1, 7)]),
}
pub fn with_handler() = {..state(), on_key: [fn() => 1]}"#;

fn second(mood: &str, state: &str) -> String {
    format!(
        "import array\nimport dict\ndata Mood = {mood}\ntype State = {{{state}}}
         pub fn resume(speed: Int, state: State) = show(state)"
    )
}

fn carry(engine: &Engine, saver: &str, source: &str) -> Result<Value, Error> {
    let state = start(engine, FIRST)?.1.call(saver, vec![])?;
    start(engine, source)?.1.call("resume", vec![1.into(), state])
}

#[test]
fn state_that_fits_the_new_type_is_carried_over() {
    on_each_backend(|engine| {
        // The constructors have other numbers now, and there is a new optional field.
        let source =
            second("Glad | Angry(Int) | Calm", "round: Int, players: List[{mood: Mood}], level?: Int");
        let before = start(engine, FIRST)?.1.call("state", vec![])?;
        assert_eq!(carry(engine, "state", &source)?, before.to_string().into());
        Ok(())
    });
}

#[test]
fn state_that_does_not_fit_is_refused_with_the_field() {
    let (engine, moods) = (Engine::new(), "Calm | Angry(Int)");
    for (mood, state, expected) in [
        (moods, "round: Float", "`state.round` is 3, but must be of the type `Float`"),
        (moods, "level: Int", "`state.level` is missing, but must be of the type `Int`"),
        (moods, "players: List[{name: String, lives: Int}]", "`state.players[0].lives` is missing"),
        ("Calm | Angry(String)", "players: List[{mood: Mood}]", "`state.players[1].mood.0` is 2, but"),
        (moods, "scores: dict.Dict[String, 0..]", "`state.scores[\"Bo\"]` is -4, but"),
        (moods, "grid: array.Array[(Int, 0..=5)]", "`state.grid[1].1` is 7, but"),
        (
            "Calm",
            "round: Int",
            "`state.players[1].mood` cannot be passed: the program has no constructor `Angry`",
        ),
    ] {
        let error = carry(&engine, "state", &second(mood, state)).unwrap_err();
        assert!(error.code() == "type-mismatch" && error.message().contains(expected), "{error}");
    }
    let error = carry(&engine, "with_handler", &second(moods, "round: Int")).unwrap_err();
    assert_eq!(error.message(), "`state.on_key[0]` cannot be passed: the value belongs to another instance");
}
