//! Follows the tokens of a text, and knows how far a line that starts at the next is indented.

use super::styles::{Layout, Role, Style, Styles};
use crate::command::outline::{Kind, Outline};

/// Without a limit, the size of a deeply nested text would be squared.
const MAX_INDENTATION: usize = 240;

pub(super) struct Indenter<'a> {
    outline: &'a Outline<'a>,
    styles: Styles,
    lists: Vec<List>,
    prefixed: Option<Prefixed>,
}

/// A list that is open. Its places are columns.
struct List {
    parenthesis: usize,
    head_role: Role,
    style: Style,
    /// How many elements have begun.
    count: usize,
    head: usize,
    /// The first operand, if that is on the line where the head ends.
    operand: Option<usize>,
    /// The first `:keyword` since an element has started a line.
    keyword: Option<usize>,
}

/// An element of which there have only been prefixes so far.
#[derive(Clone, Copy)]
struct Prefixed {
    column: usize,
    role: Role,
}

impl<'a> Indenter<'a> {
    /// The text's own definitions are added to `styles`.
    pub fn new(outline: &'a Outline<'a>, mut styles: Styles) -> Self {
        styles.learn(outline);
        Indenter { outline, styles, lists: Vec::new(), prefixed: None }
    }

    /// For a line that starts with the token `next`, or with one that is yet to be typed.
    pub fn indentation(&self, next: Option<usize>) -> usize {
        let starts_keyword = next.is_some_and(|next| self.outline.spelling(next) == b":");
        let column = match (self.prefixed, self.lists.last()) {
            (Some(prefixed), _) => prefixed.column,
            (None, Some(list)) => list.indentation(starts_keyword),
            (None, None) => 0,
        };
        column.min(MAX_INDENTATION)
    }

    /// Moves past the token at `index`, which stands in `column`.
    pub fn pass(&mut self, index: usize, column: usize, starts_line: bool) {
        let kind = self.outline.kind(index);
        if kind == Kind::Comment {
            return;
        } else if kind == Kind::Close {
            self.prefixed = None;
            self.lists.pop();
            return;
        }
        let is_keyword = self.outline.spelling(index) == b":";
        let element = self.prefixed.take().unwrap_or_else(|| {
            let begin = |list: &mut List| list.begin_element(column, starts_line, is_keyword);
            Prefixed { column, role: self.lists.last_mut().map_or(Role::Code, begin) }
        });
        match kind {
            Kind::Quote => self.prefixed = Some(Prefixed { role: Role::Data, ..element }),
            Kind::Backquote | Kind::Unquote => {
                self.prefixed = Some(Prefixed { role: Role::Code, ..element })
            }
            Kind::Open => self.open(index, column, element.role),
            Kind::OpenLiteral => self.open(index, column, Role::Data),
            _ => {}
        }
    }

    fn open(&mut self, index: usize, column: usize, role: Role) {
        let parenthesis = column + self.outline.spelling(index).len() - 1;
        let (head_role, style) = self.style(index, role);
        let head = parenthesis + 1;
        let (operand, keyword) = (None, None);
        self.lists.push(List { parenthesis, head_role, style, count: 0, head, operand, keyword });
    }

    /// The role of the head of the list at `open`, and the style of the rest.
    fn style(&self, open: usize, role: Role) -> (Role, Style) {
        let outline = self.outline;
        // In a template, `,name` stands for the operator as well as `name` does.
        let is_operator =
            |&head: &usize| !matches!(outline.spelling(head - 1), b",@" | b"'" | b":");
        let head = outline.elements(open).next().filter(is_operator);
        let name =
            head.filter(|_| outline.kind(open) == Kind::Open).and_then(|at| outline.symbol(at));
        let column_of = |role| Style::uniform(role, Layout::Column);
        let form = name.map(|name| self.styles.find(outline, open, name));
        let clause = form.map_or(column_of(Role::Code), |_| Style::CALL);
        let holds_list = || outline.elements(open).any(|at| outline.kind(at) == Kind::Open);
        match role {
            Role::Guarded if name == Some("catch") => {
                (Role::Code, Style::body(&[Role::Data], Role::Code))
            }
            Role::Code | Role::Guarded => (Role::Code, form.unwrap_or(clause)),
            Role::Clauses => (Role::Clause, column_of(Role::Clause)),
            Role::Clause => (Role::Code, clause),
            Role::KeyedClause => (Role::Data, clause),
            // Quoted code is told from a list of names by the lists in it.
            Role::Data => match form.filter(|form| form.has_body() && holds_list()) {
                Some(form) => (Role::Code, form),
                None => (Role::Data, column_of(Role::Data)),
            },
        }
    }
}

impl List {
    fn begin_element(&mut self, column: usize, starts_line: bool, is_keyword: bool) -> Role {
        let position = self.count;
        self.count += 1;
        self.keyword = self.keyword.filter(|_| !starts_line).or(is_keyword.then_some(column));
        let Some(operand) = position.checked_sub(1) else {
            self.head = column;
            return self.head_role;
        };
        if operand == 0 && !starts_line {
            self.operand = Some(column);
        }
        self.style.leading.get(operand).copied().unwrap_or(self.style.rest)
    }

    fn indentation(&self, starts_keyword: bool) -> usize {
        let keyword = self.keyword.filter(|_| starts_keyword);
        match self.style.layout {
            _ if self.count == 0 => self.head,
            Layout::Column => self.head,
            Layout::Call => keyword.or(self.operand).unwrap_or(self.head),
            Layout::Body(0) => self.operand.unwrap_or(self.parenthesis + 2),
            Layout::Body(leading) if self.count <= leading => self.parenthesis + 4,
            Layout::Body(_) | Layout::Definition => self.parenthesis + 2,
        }
    }
}
