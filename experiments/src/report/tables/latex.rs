//! A table for LaTeX's booktabs package. It has no float around it, so that a paper can `\input` it
//! under a caption of its own.

use jssp_common::formats::Label;

use super::table::{Cell, Kind, Table};

/// With more policies than this side by side, a table would be wider than a page.
const MAX_POLICIES_IN_BLOCK: usize = 4;

pub fn latex(table: &Table) -> String {
    let mut blocks = Vec::new();
    for columns in column_blocks(table) {
        blocks.push(tabular(table, &columns));
    }
    let caption = escaped(&table.caption);
    format!("% {caption}\n% Needs \\usepackage{{booktabs}}.\n{}", blocks.join("\\par\\medskip\n"))
}

/// The positions of the columns in each `tabular`. Each block repeats the leading columns.
fn column_blocks(table: &Table) -> Vec<Vec<usize>> {
    let all: Vec<usize> = (0..table.columns.len()).collect();
    let Some(leading_count) = table.leading_columns else { return vec![all] };
    let (leading, policies) = all.split_at(leading_count);
    policies.chunks(MAX_POLICIES_IN_BLOCK).map(|block| [leading, block].concat()).collect()
}

fn tabular(table: &Table, positions: &[usize]) -> String {
    let mut alignments = String::new();
    let mut titles = Vec::new();
    for &position in positions {
        let column = &table.columns[position];
        alignments.push(if column.kind == Kind::Text { 'l' } else { 'r' });
        titles.push(escaped(&column.title));
    }
    let mut text = format!("\\begin{{tabular}}{{{alignments}}}\n\\toprule\n");
    text += &format!("{} \\\\\n\\midrule\n", titles.join(" & "));
    for row in &table.rows {
        let cells: Vec<String> = positions.iter().map(|&position| cell(&row[position])).collect();
        text += &format!("{} \\\\\n", cells.join(" & "));
    }
    text + "\\bottomrule\n\\end{tabular}\n"
}

fn cell(cell: &Cell) -> String {
    let text = cell.text();
    match cell {
        Cell::Empty | Cell::Text(_) | Cell::Remark(_) | Cell::Count(_) => escaped(&text),
        // Math mode gives true minus signs.
        Cell::Gap(_) | Cell::Difference(_) => {
            format!("${}$", text.replace(" *", "^{*}").replace(" [", "\\ ["))
        }
        Cell::Spread { is_best: true, .. } => {
            format!("$\\mathbf{{{}}}$", text.replace('±', "\\pm"))
        }
        Cell::Spread { .. } => format!("${}$", text.replace('±', "\\pm")),
    }
}

/// Text that LaTeX prints as it is, on one line.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    let mut previous = None;
    for character in Label::Name(text).to_string().chars() {
        match character {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => escaped.extend(['\\', character]),
            '\\' => escaped += "\\textbackslash{}",
            '~' => escaped += "\\textasciitilde{}",
            '^' => escaped += "\\textasciicircum{}",
            '<' => escaped += "\\textless{}",
            '>' => escaped += "\\textgreater{}",
            '|' => escaped += "\\textbar{}",
            '`' => escaped += "\\textasciigrave{}",
            '\'' => escaped += "\\textquotesingle{}",
            // The default text font has no straight double quote, and the typewriter font has.
            '"' => escaped += "\\texttt{\\char34}",
            // At the start of a row, these would be read as arguments of the `\\` before it.
            '[' | '*' => escaped.extend(['{', character, '}']),
            // Two of these in a row would be joined into a dash or a quotation mark.
            '-' | ',' if previous == Some(character) => escaped.extend(['{', '}', character]),
            // This is what a control character has become, and pdfLaTeX has no glyph for it.
            char::REPLACEMENT_CHARACTER => escaped.push('?'),
            _ => escaped.push(character),
        }
        previous = Some(character);
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::tables::table::Column;
    use crate::statistics::Estimate;

    #[test]
    fn a_users_text_holds_no_command() {
        assert_eq!(escaped(r"\input{a_b} & 5% #$"), r"\textbackslash{}input\{a\_b\} \& 5\% \#\$");
        assert_eq!(escaped("[*a--b^^5c"), r"{[}{*}a-{}-b\textasciicircum{}\textasciicircum{}5c");
        assert!(!escaped("a\nb\rc").contains(['\n', '\r']));
    }

    #[test]
    fn numbers_are_set_in_math_mode_and_the_best_in_bold() {
        let difference = Cell::Difference(Estimate { mean: -1.5, margin: Some(0.25) });
        assert_eq!(cell(&difference), r"$-1.50\ [-1.75, -1.25]^{*}$");
        let best = Cell::Spread { mean: 10.0, deviation: Some(2.0), is_best: true };
        assert_eq!(cell(&best), r"$\mathbf{10.0 \pm 2.0}$");
    }

    #[test]
    fn many_policies_are_set_in_blocks_that_repeat_the_leading_columns() {
        let mut columns = vec![Column::new("size", Kind::Text)];
        columns.extend(["a", "b", "c", "d", "e"].map(|name| Column::new(name, Kind::Count)));
        let mut table = Table::new(String::new(), "Five".to_owned(), columns);
        table.leading_columns = Some(1);
        table.rows.push((0..6).map(Cell::Count).collect());
        let expected = r"% Five
% Needs \usepackage{booktabs}.
\begin{tabular}{lrrrr}
\toprule
size & a & b & c & d \\
\midrule
0 & 1 & 2 & 3 & 4 \\
\bottomrule
\end{tabular}
\par\medskip
\begin{tabular}{lr}
\toprule
size & e \\
\midrule
0 & 5 \\
\bottomrule
\end{tabular}
";
        assert_eq!(latex(&table), expected);
    }
}
