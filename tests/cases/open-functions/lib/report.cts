// Uses an open function from code that has no result types, and that knows only the owner's branches.
import "render.cts" as render

pub fn framed(value: Any) = "[" ++ render.line(value) ++ "]"
