// Has a type reconstructed from the branches that it sees.
import "shapes.cts" as shapes

fn tenfold(shape) = 10 * shapes.area(shape)
pub fn sample() = tenfold(Square(2))
