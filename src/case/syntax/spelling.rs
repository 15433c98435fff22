//! A case as people type it, respelt as RON wants it wherever there is only one reading.

/// The most brackets that may be open at once.
pub const DEEPEST: usize = 32;

/// The words that may stand for a value. Keys need no list, as they are all in lower case.
const KINDS: &str = "true false Clamped Slip Periodic Free Absorbing Driven Sphere Cylinder Box Where Nearest Linear \
    Force Gaussian Intensity PointLoads Rect Sine Ricker Formula Table Predictor Conservative Displacement Velocity \
    Transducer Array Cap Uniform Hamming Hann Plane Focused Loupas Kasai Previous \
    Pressure Curl Poisson Helmholtz Embedded Dirichlet Neumann Hofft ZlotnikA ZlotnikB Polar Polygon First Second \
    Single Double Traction Duke Npz Mat Fastest Fft Axial Physical Pressurised Strain Stress None";

/// The top-level keys, each with those of its own that mean nothing anywhere else.
const HOMES: [(&str, &str); 5] = [
    ("domain", "symmetry map"),
    ("walls", "echo"),
    ("time", "steady courant viscous_cutoff"),
    ("penalty", "passes transform"),
    ("output", "probes grids frames"),
];

/// Where a key belongs that was given somewhere else.
pub fn home_of(key: &str) -> Option<&'static str> {
    HOMES.iter().find(|(_, keys)| keys.split(' ').any(|own| own == key)).map(|&(home, _)| home)
}

/// Whether a key is what other programs call a measure of compressibility.
pub fn is_compressibility(key: &str) -> bool {
    key.starts_with("poisson") || ["nu", "bulk_modulus", "lame_lambda"].contains(&key)
}

const CURLY_QUOTES: [char; 3] = ['“', '”', '„'];

/// Text that RON can read.
pub struct Respelt {
    pub text: String,
    /// The offset of the first bracket beyond [`DEEPEST`].
    pub too_deep: Option<usize>,
}

/// Mends letter case, typographic quotes and minus signs, and odd spaces. Strings and comments stay as they are.
pub fn respell(mut rest: &str) -> Respelt {
    let (mut text, mut brackets, mut too_deep) = (String::with_capacity(rest.len()), Vec::new(), None);
    while let Some(first) = rest.chars().next() {
        let mut len = first.len_utf8();
        if let Some(verbatim) = verbatim_len(rest) {
            len = verbatim;
            text += &rest[..len];
        } else if CURLY_QUOTES.contains(&first)
            && let Some((content, end)) = curly_string(&rest[len..])
        {
            len += content.len() + end.len_utf8();
            text.extend(["\"", content, "\""]);
        } else if first.is_ascii_alphanumeric() {
            len = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len());
            let (word, after) = rest.split_at(len);
            if brackets.last() == Some(&'(') && after.trim_start().starts_with(':') {
                text += &word.to_ascii_lowercase();
            } else {
                text += KINDS.split(' ').find(|kind| kind.eq_ignore_ascii_case(word)).unwrap_or(word);
            }
        } else {
            match first {
                '(' | '[' | '{' => brackets.push(first),
                ')' | ']' | '}' => _ = brackets.pop(),
                _ => {}
            }
            too_deep = too_deep.or((brackets.len() > DEEPEST).then_some(text.len()));
            text.push(match first {
                '−' => '-',
                _ if first.is_whitespace() && !first.is_ascii() => ' ',
                _ => first,
            });
        }
        rest = &rest[len..];
    }
    Respelt { text, too_deep }
}

/// The length of the string or the comment that starts `text`. One that is never closed takes the rest.
pub(super) fn verbatim_len(text: &str) -> Option<usize> {
    let until = |start: usize, end: &str| text[start..].find(end).map(|at| start + at + end.len());
    let len = if text.starts_with("//") {
        until(2, "\n")
    } else if text.starts_with("/*") {
        block_comment_len(text.as_bytes())
    } else if let Some(content) = text.strip_prefix('"') {
        let mut is_escaped = false;
        let closes = |byte| {
            let was_escaped = is_escaped;
            is_escaped = byte == b'\\' && !was_escaped;
            byte == b'"' && !was_escaped
        };
        content.bytes().position(closes).map(|at| at + 2)
    } else {
        let start = text.len() - text.strip_prefix('r')?.trim_start_matches('#').strip_prefix('"')?.len();
        until(start, &format!("\"{}", &text[1..start - 1]))
    };
    Some(len.unwrap_or(text.len()))
}

/// Block comments nest.
fn block_comment_len(bytes: &[u8]) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        let change = match bytes.get(at..at + 2)? {
            b"/*" => 1,
            b"*/" => -1,
            _ => 0,
        };
        (depth, at) = (depth + change, at + if change == 0 { 1 } else { 2 });
    }
    Some(at)
}

/// What follows an opening curly quote up to the next quote on its line, and that quote.
fn curly_string(text: &str) -> Option<(&str, char)> {
    let (at, end) = text.char_indices().find(|(_, c)| CURLY_QUOTES.contains(c) || matches!(c, '"' | '\n'))?;
    (end != '\n').then_some((&text[..at], end))
}

/// The known word that `word` is most likely a slip for.
pub fn nearest<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let len = word.chars().count();
    // A word of twice the length cannot be alike enough, and may be very long.
    let candidates = known.filter(|known| len <= 2 * known.len());
    let scored = candidates.map(|known| (strsim::normalized_damerau_levenshtein(&word, &known.to_lowercase()), known));
    scored
        .filter(|&(likeness, _)| likeness >= 0.5)
        .max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1)))
        .map(|(_, known)| known)
}
