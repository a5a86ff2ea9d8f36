// Every function of `array`.
import array
import int
import list

let digits = array.from_list([3, 1, 4, 1, 5])

//! eval (digits, array.from_list([]), array.repeat("a", 2), array.repeat(0, -1), array.init(3, fn(i) => i * i))
//> (array.from_list([3, 1, 4, 1, 5]), array.from_list([]), array.from_list(["a", "a"]), array.from_list([]), array.from_list([0, 1, 4]))
//! eval (array.to_list(digits), array.length(digits), array.is_empty(digits), array.is_empty(array.from_list([])), array.at(digits, 2))
//> ([3, 1, 4, 1, 5], 5, False, True, 4)
//! eval list.map([int.min_value, -1, 0, 4, 5, int.max_value], fn(index) => array.get(digits, index))
//> [None, None, Some(3), Some(5), None, None]
//! fail panic array.at(digits, 5)
//! fail panic array.at(digits, -1)
//! fail panic array.set(digits, 5, 0)
//! eval list.map([array.set(digits, 4, 0), digits, array.slice(digits, 1, 3), array.slice(digits, -9, 99), array.slice(digits, 3, 1), array.append(digits, array.repeat(9, 1))], array.to_list)
//> [[3, 1, 4, 1, 0], [3, 1, 4, 1, 5], [1, 4], [3, 1, 4, 1, 5], [], [3, 1, 4, 1, 5, 9]]
//! eval list.map([array.reverse(digits), array.map(digits, fn(n) => -n), array.index_map(digits, fn(n, i) => n * i), array.filter(digits, int.is_even)], array.to_list)
//> [[5, 1, 4, 1, 3], [-3, -1, -4, -1, -5], [0, 1, 8, 3, 20], [4]]
//! eval { array.each(digits, print); array.fold(digits, [], fn(later, n) => [n, ..later]) }
//> 31415[5, 1, 4, 1, 3]
//! eval (array.find(digits, int.is_even), array.find_index(digits, int.is_even), array.any(digits, int.is_even), array.all(digits, int.is_even), array.contains(digits, 2))
//> (Some(4), Some(2), True, False, False)
//! eval (array.sort(digits), array.sort_by(digits, fn(a, b) => compare(b, a)))
//> (array.from_list([1, 1, 3, 4, 5]), array.from_list([5, 4, 3, 1, 1]))
//! eval list.map([0, 1, 2, 5, 6], fn(n) => array.binary_search(array.sort(digits), n))
//> [Err(0), Ok(0), Err(2), Ok(4), Err(5)]
//! eval (digits == array.from_list([3, 1, 4, 1, 5]), digits == [3, 1, 4, 1, 5], compare(digits, array.from_list([3, 2])), compare(array.repeat(1, 1), array.repeat(1, 2)))
//> (True, False, Less, Less)
//! eval array.fold(array.map(array.repeat(0.5, 3), fn(x) => x * 1e300), 0.0, fn(a, b) => a + b)
//> 1.5e300

//! accept
//| assert array.Array[1] <: array.Array[Int]
