//! A page of the reference, and its Markdown.

pub(super) struct Page {
    /// The name of the language, and of the file.
    pub name: &'static str,
    /// The heading, and what follows it.
    pub preface: String,
    /// What follows the backticks before an example, and tells `tests/docs.rs` how to run it.
    pub fence: String,
    pub sections: Vec<Section>,
}

pub(super) struct Section {
    pub title: String,
    /// The form that goes before the examples of each name.
    pub setup: Option<String>,
    pub entries: Vec<Entry>,
}

pub(super) struct Entry {
    pub name: String,
    pub doc: String,
    /// Says where the name is bound, if not in every interpreter.
    pub note: Option<&'static str>,
}

pub(super) fn is_example(line: &str) -> bool {
    line.contains(" => ")
}

impl Entry {
    fn call_shape(&self) -> Option<&str> {
        self.doc.lines().next().filter(|line| line.starts_with('('))
    }

    pub fn prose(&self) -> Vec<&str> {
        let lines = self.doc.lines().skip(self.call_shape().iter().len());
        lines.filter(|line| !is_example(line)).collect()
    }
}

impl Page {
    pub fn render(&self) -> String {
        let mut text = format!(
            "{}\nThis page is generated. [reference.md](../reference.md) has the notation.\n\n",
            self.preface
        );
        for Section { title, .. } in &self.sections {
            let anchor = title.to_lowercase().replace(' ', "-").replace([',', '/', '.'], "");
            text += &format!("- [{title}](#{anchor})\n");
        }
        for section in &self.sections {
            text += &format!("\n## {}\n", section.title);
            text.extend(section.setup.iter().map(|setup| format!("\nAfter `{setup}`.\n")));
            text.extend(section.entries.iter().map(|entry| self.render_entry(section, entry)));
        }
        text
    }

    fn render_entry(&self, section: &Section, entry: &Entry) -> String {
        let heading = entry.call_shape().unwrap_or(&entry.name);
        let prose = [entry.prose(), Vec::from_iter(entry.note)].concat().join("\n");
        let mut text = format!("\n### `{heading}`\n\n{prose}\n");
        let examples: Vec<&str> = entry.doc.lines().filter(|line| is_example(line)).collect();
        if !examples.is_empty() {
            let lines = [Vec::from_iter(section.setup.as_deref()), examples].concat();
            text += &format!("\n```{}\n{}\n```\n", self.fence, lines.join("\n"));
        }
        text
    }
}
