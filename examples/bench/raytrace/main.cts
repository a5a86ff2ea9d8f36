// Casts rays at spheres: records of Floats, and optional results.
import float
import int
import list

type Vec = {x: Float, y: Float, z: Float}
type Sphere = {centre: Vec, radius: Float, shine: Float}

fn add(a: Vec, b: Vec) -> Vec = {x: a.x + b.x, y: a.y + b.y, z: a.z + b.z}
fn scale(k: Float, a: Vec) -> Vec = {x: k * a.x, y: k * a.y, z: k * a.z}
fn sub(a: Vec, b: Vec) -> Vec = add(a, scale(-1.0, b))
fn dot(a: Vec, b: Vec) -> Float = a.x * b.x + a.y * b.y + a.z * b.z
fn unit(a: Vec) -> Vec = scale(1.0 / float.sqrt(dot(a, a)), a)

fn hit(from: Vec, toward: Vec, sphere: Sphere) -> Option[Float] = {
  let offset = sub(sphere.centre, from);
  let along = dot(offset, toward);
  let inside = sphere.radius * sphere.radius - dot(offset, offset) + along * along;
  if inside < 0.0 || along < 0.001 { None } else { Some(along - float.sqrt(inside)) }
}

fn nearest(from: Vec, toward: Vec, scene: List[Sphere]) -> Option[(Float, Sphere)] =
  list.fold[Sphere, Option[(Float, Sphere)]](scene, None, fn(best, sphere) => case (hit(from, toward, sphere), best) {
    (None, _) => best,
    (Some(distance), Some((least, _))) if least <= distance => best,
    (Some(distance), _) => Some((distance, sphere)),
  })

fn trace(from: Vec, toward: Vec, scene: List[Sphere], bounces: Int) -> Float = case nearest(from, toward, scene) {
  Some((distance, sphere)) if bounces > 0 => {
    let point = add(from, scale(distance, toward));
    let normal = unit(sub(point, sphere.centre));
    let onward = sub(toward, scale(2.0 * dot(toward, normal), normal));
    float.abs(normal.y) + sphere.shine * trace(point, onward, scene, bounces - 1)
  },
  _ => 0.1,
}

fn bench(n: Int) -> Int = {
  let scene = list.init(12, fn(k) => {
    let centre = {x: int.to_float(k % 4) - 1.5, y: int.to_float(k / 4) - 1.0, z: 4.0 + int.to_float(k % 3)};
    {centre: centre, radius: 0.6, shine: 0.5}
  });
  let steps = list.init(n, fn(k) => int.to_float(k) / int.to_float(n) - 0.5);
  let row = fn(sum: Float, y: Float) =>
    list.fold(steps, sum, fn(sum, x) => sum + trace({x: 0.0, y: 0.0, z: 0.0}, unit({x: x, y: y, z: 1.0}), scene, 4));
  float.truncate(list.fold(steps, 0.0, row))
}

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 10
//> 25
