// Uses an open function from code that has no result types, and that knows only the owner's branches.
import "render.cts" as render

pub fn framed(value: Any) = "[" ++ render.line(value) ++ "]"

fn apply(f, x) = f(render.render(x))
fn measured(text) = text == ""
pub multi fn both(n: Int) = (apply(measured, n), apply(show, "a"), framed(n))
