// Calls for a shape whose branch it does not see.
import "shapes.cts" as shapes

data Box = Box(Int, Int)

pub fn unit() = shapes.area(Box(1, 1))
