//! Takes the annotations off a program's private functions, to test their reconstruction.
//!
//! It works on the text alone, so that the tests of the executable can use it too.

/// What makes a signature one that has to be written.
const KEPT: &[&str] = &["@", "^", " in ", "<:", "&", "[_", "fn["];

/// The end of the first of `stops` that lies outside brackets and strings.
fn find(text: &str, stops: &[&str]) -> Option<usize> {
    let (mut depth, mut in_string) = (0, false);
    for (at, letter) in text.char_indices() {
        if let Some(stop) =
            stops.iter().find(|stop| depth == 0 && !in_string && text[at..].starts_with(**stop))
        {
            return Some(at + stop.len());
        }
        match letter {
            '"' => in_string = !in_string,
            '(' | '[' | '{' if !in_string => depth += 1,
            ')' | ']' | '}' if !in_string => depth -= 1,
            _ => {}
        }
    }
    None
}

fn items(mut list: &str) -> Vec<&str> {
    let mut items = Vec::new();
    while let Some(end) = find(list, &[","]) {
        items.push(list[..end - 1].trim());
        list = &list[end..];
    }
    items.extend(Some(list.trim()).filter(|last| !last.is_empty()));
    items
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
}

/// The plain signature for the function whose name starts `rest`, and the length of the one that it replaces.
fn plain_signature(program: &str, rest: &str) -> Option<(String, usize)> {
    let name = words(rest).next()?;
    let (opening, end) = (find(rest, &["("])?, find(rest, &[" = ", " =\n"])? - 1);
    let closing = opening + find(&rest[opening..], &[")"])?;
    if KEPT.iter().any(|mark| rest[..end].contains(mark)) || rest.get(closing..end)?.starts_with(':') {
        return None;
    }
    // Type parameters stay if the body may use them, or a call gives them arguments.
    let binders: Vec<&str> = words(&rest[name.len()..opening]).filter(|word| !word.is_empty()).collect();
    let body = rest[end..].split("\n\n").next()?.split("\nfn ").next()?;
    let mut written = body.split([':', '[']).skip(1).chain(body.split("->").skip(1));
    let is_used = written
        .any(|after| words(after.split(['=', '\n']).next().unwrap_or("")).any(|it| binders.contains(&it)));
    if !binders.is_empty() && (is_used || program.matches(&format!("{name}[")).count() > 1) {
        return None;
    }
    let parameters = items(&rest[opening..closing - 1]).into_iter();
    let names: Vec<&str> =
        parameters.map(|it| find(it, &[":"]).map_or(it, |colon| &it[..colon - 1])).collect();
    Some((format!("{name}({}) =", names.join(", ")), end))
}

pub fn erase(program: &str) -> String {
    let (mut erased, mut rest) = (String::new(), program);
    while !rest.is_empty() {
        let start = rest.trim_start_matches(' ');
        if let Some(named) = start.strip_prefix("fn ").or(start.strip_prefix("total fn "))
            && let Some((signature, length)) = plain_signature(program, named)
        {
            erased += &rest[..rest.len() - named.len()];
            erased += &signature;
            rest = &named[length..];
        }
        let (line, later) = rest.split_at(rest.find('\n').map_or(rest.len(), |end| end + 1));
        erased += line;
        rest = later;
    }
    erased
}
