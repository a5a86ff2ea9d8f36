// Every function of `set`.
import dict
import list
import set

let low = set.from_list([3, 1, 2, 1])
let high = set.from_list([3, 4])
fn multiples(step: Int) = set.from_list(list.init(200 / step, fn(n) => n * step))

//! eval (low, set.new(), set.singleton("a"), set.to_list(low), set.size(low), set.is_empty(low), set.is_empty(set.new()))
//> (set.from_list([1, 2, 3]), set.from_list([]), set.from_list(["a"]), [1, 2, 3], 3, False, True)
//! eval (set.contains(low, 2), set.contains(low, 4), set.to_list(set.insert(low, 0)), set.to_list(set.remove(low, 2)))
//> (True, False, [0, 1, 2, 3], [1, 3])
//! eval (set.first(low), set.last(low), set.last(set.new()), set.pop_first(high))
//> (Some(1), Some(3), None, Some((3, set.from_list([4]))))
//! eval list.map([set.union(low, high), set.intersection(low, high), set.difference(low, high), set.symmetric_difference(low, high)], set.to_list)
//> [[1, 2, 3, 4], [3], [1, 2], [1, 2, 4]]
//! eval (set.is_subset(set.singleton(3), low), set.is_subset(high, low), set.is_disjoint(low, high), set.is_disjoint(low, set.singleton(9)))
//> (True, False, False, True)
//! eval { set.each(low, print); (set.fold(low, 0, fn(a, b) => a * 10 + b), set.any(low, fn(n) => n > 2), set.all(low, fn(n) => n > 2)) }
//> 123(123, True, False)
//! eval (set.map(low, fn(n) => n % 2), set.filter(low, fn(n) => n != 2))
//> (set.from_list([0, 1]), set.from_list([1, 3]))
//! eval (set.intersection(multiples(4), multiples(10)) == multiples(20), set.size(set.union(multiples(4), multiples(10))), set.size(set.difference(multiples(1), multiples(2))))
//> (True, 60, 100)
//! eval (low == set.from_list([1, 2, 3]), compare(low, high), set.size(set.from_list([low, set.from_list([2, 3, 1])])), set.new() == dict.new())
//> (True, Less, 1, False)
