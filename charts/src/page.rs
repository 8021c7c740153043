//! The head and the frame of an HTML document.

use crate::text::Escaped;

/// An HTML document. Its content security policy lets it load nothing else, and run no script
/// unless it has one of its own.
///
/// The style sheet and the script are `'static` so that no user's text can get into them.
pub struct Page<'a> {
    /// Plain text for the browser's tab.
    pub title: &'a str,
    /// A style sheet, which may be empty.
    pub style: &'static str,
    /// The body's markup. Users' text in it must be [`Escaped`].
    pub body: &'a str,
    /// JavaScript, which runs once the body is there.
    pub script: Option<&'static str>,
}

impl Page<'_> {
    /// The document's markup.
    pub fn html(&self) -> String {
        let Self { style, body, .. } = self;
        let title = Escaped(self.title);
        let mut policy = "default-src 'none'; style-src 'unsafe-inline'".to_owned();
        let mut script = String::new();
        if let Some(source) = self.script {
            policy += "; script-src 'unsafe-inline'";
            script = format!("<script>\n{source}</script>\n");
        }
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
{body}{script}</body>
</html>
"#
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAIN: Page = Page { title: "</title>", style: "", body: "<p>a</p>\n", script: None };

    #[test]
    fn the_title_is_escaped_and_the_body_is_not() {
        let html = PLAIN.html();
        assert!(html.contains("<title>&lt;/title&gt;</title>"));
        assert!(html.contains("<body>\n<p>a</p>\n</body>"));
    }

    #[test]
    fn only_a_page_with_a_script_may_run_one() {
        assert!(!PLAIN.html().contains("script"));
        let html = Page { script: Some("go();\n"), ..PLAIN }.html();
        assert!(html.contains("script-src 'unsafe-inline'"));
        assert!(html.contains("<p>a</p>\n<script>\ngo();\n</script>\n</body>"));
    }
}
