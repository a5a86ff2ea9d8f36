// Lists the latest entries of some Atom and RSS feeds, newest first. A URL is fetched with curl.
//
//     ctsc run examples/feed_reader.cts news.xml https://example.org/feed.atom

import io
import list
import option
import regex
import result
import string
import time
import xml

type Entry = {feed: String, title: String, link: String, published: Option[time.Instant]}

/// The text of a child, on one line.
fn field(node: xml.Node, tag: String) -> String =
  case xml.child(node, tag) { Some(child) => string.join(string.words(xml.text(child)), " "), None => "" }

fn atom_entry(feed: String, entry: xml.Node) -> Entry = {
  let links = list.filter(xml.children(entry, "atom:link"), fn(link) => xml.attribute(link, "rel") is None | Some("alternate"));
  let dates = list.map(["atom:published", "atom:updated"], fn(tag) => time.parse_instant(field(entry, tag)));
  let link = option.unwrap_or(list.find_map(links, fn(link) => xml.attribute(link, "href")), "");
  {feed, title: field(entry, "atom:title"), link, published: list.first(result.values(dates))}
}

fn rss_entry(feed: String, item: xml.Node) -> Entry = {
  // As in `Tue, 10 Jun 2003 04:00:00 GMT`, where the day's name may be missing.
  let date = field(item, "pubDate") |> regex.replace(re"^\w+, ", "") |> regex.replace(re"(GMT|UTC?|Z)$", "+0000");
  let published = result.to_option(time.parse_instant_as(date, "%d %b %Y %H:%M:%S %z", "UTC"));
  {feed, title: field(item, "title"), link: field(item, "link"), published}
}

fn entries(text: String) -> Result[List[Entry], String] = {
  let root = xml.parse_with(text, {namespaces: [("atom", "http://www.w3.org/2005/Atom")]})?;
  case (xml.tag(root), xml.child(root, "channel")) {
    ("atom:feed", _) => Ok(list.map(xml.children(root, "atom:entry"), fn(entry) => atom_entry(field(root, "atom:title"), entry))),
    ("rss", Some(channel)) => Ok(list.map(xml.children(channel, "item"), fn(item) => rss_entry(field(channel, "title"), item))),
    (tag, _) => Err("<${tag}> is neither Atom nor RSS"),
  }
}

fn fetch(source: String) -> Result[String, String] = {
  if !regex.is_match(source, re"^https?://") { return io.read_file(source) }
  let curl = io.run_with("curl", ["--silent", "--show-error", "--fail", "--location", source], {timeout: 30})?;
  if curl.status == 0 { Ok(curl.stdout) } else { Err(string.trim(curl.stderr)) }
}

fn show_latest(all: List[Entry]) =
  for entry in list.take(list.sort_by_key_descending(all, fn(entry) => entry.published), 20) {
    let day = case entry.published {
      Some(instant) => result.unwrap_or(time.format_instant(instant, "%Y-%m-%d", "UTC"), ""),
      None => "undated",
    };
    println("${day:10}  ${entry.feed}: ${entry.title}\n${"":10}  ${entry.link}")
  }

fn main(sources: List[String]) = {
  if sources == [] { io.or_exit(Err("usage: feed_reader.cts FILE-OR-URL…")) }
  var all: List[Entry] = [];
  for source in sources {
    case result.and_then(fetch(source), entries) {
      Ok(found) => { all = [..all, ..found] },
      Err(problem) => io.eprintln("${source}: ${problem}"),
    }
  }
  show_latest(all)
}

pub let atom = r#"<a:feed xmlns:a="http://www.w3.org/2005/Atom"><a:title>Garden</a:title><a:entry>
  <a:title>First frost</a:title><a:link href="https://example.org/frost"/><a:updated>2024-11-02T08:00:00Z</a:updated>
</a:entry></a:feed>"#
pub let rss = r#"<rss version="2.0"><channel><title>Kitchen</title><item>
  <title>Soup &amp; bread</title><link>https://example.org/soup</link><pubDate>Sun, 03 Nov 2024 18:30:00 GMT</pubDate>
</item></channel></rss>"#

//! eval show_latest(list.flat_map([atom, rss], fn(text) => io.or_exit(entries(text))))
//> 2024-11-03  Kitchen: Soup & bread
//>             https://example.org/soup
//> 2024-11-02  Garden: First frost
//>             https://example.org/frost
