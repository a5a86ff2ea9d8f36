// Runs of bytes.
import bytes
import list
import result
import string

fn of(values: List[Int]) = bytes.from_list(values)
fn doubled(b: bytes.Bytes, times: Int) -> bytes.Bytes = if times > 0 { doubled(bytes.append(b, b), times - 1) } else { b }

//! eval (of([]), of([0, 255]), bytes.to_list(bytes.from_string("é")), bytes.get(of([7]), 0), bytes.get(of([7]), 1))
//> (bytes.from_list([]), bytes.from_list([0, 255]), [195, 169], Some(7), None)
//! eval (of([1]) == of([1, 0]), list.sort([of([2]), of([1, 0]), of([]), of([1])]) == [of([]), of([1]), of([1, 0]), of([2])])
//> (False, True)
//! eval list.map([(-5, 2), (1, 99), (2, 1)], fn(ends) => bytes.to_list(bytes.slice(of([1, 2, 3]), ends.0, ends.1)))
//> [[1, 2], [2, 3], []]
//! eval (bytes.index_of(of([1, 2, 3]), of([2, 3])), bytes.starts_with(of([1]), of([1, 2])), bytes.ends_with(of([1, 2]), of([2])))
//> (Some(1), False, True)
//! eval (bytes.decode(of([233]), "windows-1252"), bytes.decode(of([255, 254, 233, 0]), "utf-8"), bytes.to_string(of([233])))
//> (Ok("é"), Ok("é"), None)

// The test vectors of RFC 4648.
//! eval list.map(["", "f", "fo", "foo", "foobar"], fn(text) => bytes.to_base64(bytes.from_string(text)))
//> ["", "Zg==", "Zm8=", "Zm9v", "Zm9vYmFy"]
//! eval list.map(["Zm9v\r\nYg==", "Zm9vYg", "-_8", "+/8=", "Zm9 v*", "Z"], fn(text) => result.map(bytes.from_base64(text), bytes.to_hex))
//> [Ok("666f6f62"), Ok("666f6f62"), Ok("fbff"), Ok("fbff"), Err("line 1, column 6: `*` is not valid here in Base64"), Err("line 1, column 2: the Base64 ends in the middle of a byte")]
//! eval (bytes.to_base64_url(of([251, 255])), list.map(["0aFf", "0a ff\n", "0é", "abc"], bytes.from_hex))
//> ("-_8", [Ok(bytes.from_list([10, 255])), Ok(bytes.from_list([10, 255])), Err("line 1, column 2: `é` is not a hexadecimal digit"), Err("line 1, column 4: the last byte has only one digit")])
//! eval { let long = doubled(of([1, 2, 3, 4, 5]), 14); bytes.from_base64(bytes.to_base64(long)) == Ok(long) }
//> True
//! eval bytes.to_hex(bytes.sha256(of([])))
//> "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"

//! eval list.map([bytes.from_int_be(258, 3), bytes.from_int_le(258, 3), bytes.from_int_be(-2, 2), bytes.from_int_le(-1, 8)], bytes.to_hex)
//> ["000102", "020100", "fffe", "ffffffffffffffff"]
//! eval (bytes.to_int_be(of([255, 254])), bytes.to_signed_be(of([255, 254])), bytes.to_int_le(of([1, 2])), bytes.to_signed_le(bytes.from_int_le(-1, 8)))
//> (Some(65534), Some(-2), Some(513), Some(-1))
//! eval (bytes.to_int_be(of([])), bytes.to_int_be(bytes.from_int_be(-1, 8)), bytes.to_int_be(of([64, 0, 0, 0, 0, 0, 0, 0])))
//> (None, None, None)

//! eval { var sum = 0; for source in [of([1, 255]), [4]] { for byte in source { sum += byte } } (sum, of([7, 8])[1]) }
//> (260, 8)

//! fail index of([1])[1]
//! fail panic of([256])
//! fail panic bytes.from_int_be(256, 1)
//! fail panic bytes.from_int_be(-129, 1)
//! fail panic bytes.from_int_be(0, 0)
//! fail index bytes.at(of([1]), -1)
//! fail memory doubled(of([1]), 40)
//+ --max-memory 4M
//! fail fuel bytes.sha256(bytes.from_string(string.repeat("a", 1000000)))
//+ --fuel 100000
