// The jobs that compare.py times: `ctsc run jobs.cts JOB FILE`.
import csv
import float
import int
import io
import json
import list
import option
import regex
import string
import table

type Sale = {id: Int, date: String, region: String, item: String, count: Int, price: Float}

fn sales(text: String) = {
  var totals = table.new();
  for sale in io.or_exit(csv.decode[Sale](text)) {
    totals[sale.region] = table.get_or(totals, sale.region, 0.0) + int.to_float(sale.count) * sale.price
  }
  "${table.size(totals)} ${float.truncate(totals["north"])}"
}

let request = re#"^(?<host>\S+) \S+ \S+ \[[^\]]+\] "(?<method>[A-Z]+) (?<path>\S+) [^"]*" (?<status>\d{3})"#

fn log(path: String) = {
  var counts = table.new();
  for line in io.or_exit(io.lines(path)) {
    let Some({method, status}) = regex.captures(line, request) else { continue };
    counts[(method, status)] = table.get_or(counts, (method, status), 0) + 1
  }
  "${table.size(counts)} ${counts[("GET", "404")]}"
}

type User = {
  id: Int,
  name: String,
  email: String | Null,
  active: Bool,
  score: Float,
  tags: [String*],
  address: {city: String, position: [Float, Float]},
}

fn users(text: String) = show(list.length(io.or_exit(json.decode[[User*]](text))))

fn median[a](sorted: List[a]) -> a = option.expect(list.get(sorted, list.length(sorted) / 2), "no lines")

fn floats(text: String) = show(float.truncate(median(list.sort(list.filter_map(string.lines(text), float.parse)))))

fn strings(text: String) = median(list.sort(string.lines(text)))

fn records(text: String) = {
  let unordered = list.index_map(list.filter_map(string.lines(text), int.parse), fn(rank, id) => {id, rank});
  show(median(list.sort_by_key(unordered, fn(entry) => entry.rank)).id)
}

fn main(args: List[String]) = {
  let [job, path] = args else { panic("usage: jobs.cts JOB FILE") };
  fn text() = io.or_exit(io.read_file(path));
  println(case job {
    "csv" => sales(text()),
    "log" => log(path),
    "json" => users(text()),
    "floats" => floats(text()),
    "strings" => strings(text()),
    "records" => records(text()),
    _ => panic("there is no job ${job}"),
  })
}

//! eval (sales("id,date,region,item,count,price\n1,x,north,pen,2,1.5"), floats("3\n1.5\n2"), strings("b\nc\na"), records("9\n7\n8"))
//> ("1 3", "2", "b", "2")
