// Totals a spreadsheet of expenses by month and category, and writes the totals as CSV. The sheet needs the columns
// Date, Category and Amount, in any order.
//
//     ctsc run examples/csv_summary.cts expenses.csv > totals.csv

import csv
import float
import io
import list
import time

type Expense = {date: time.Date, category?: String, amount: Float}

fn month_and_category(expense: Expense) =
  (time.format_date(expense.date, "%Y-%m"), if expense is {category: String} { expense.category } else { "other" })

fn summarise(text: String) -> Result[String, String] = {
  let groups = list.group_by(csv.decode[Expense](text)?, month_and_category);
  let rows = list.map(groups, fn(((month, category), expenses)) =>
    [month, category, list.length(expenses), "${float.sum_by(expenses, fn(expense) => expense.amount):.2}"]
  );
  Ok(csv.print([["month", "category", "expenses", "total"], ..rows]))
}

fn run(args: List[String]) -> Result[String, String] = case args {
  [path] => summarise(io.read_file(path)?),
  _ => Err("usage: csv_summary.cts FILE"),
}

fn main(args: List[String]) = print(io.or_exit(run(args)))

//! eval print(io.or_exit(summarise("Trip\n\nDate;Amount;Category\n31.01.2024;1.200,50;hotel\n2.2.2024;9,90;\n30.01.2024;80;hotel\n")))
//> month,category,expenses,total
//> 2024-01,hotel,2,1280.50
//> 2024-02,other,1,9.90
//! eval summarise("date,amount\n2024-01-31,free")
//> Err("line 2: amount: expected Float, found \"free\"")
