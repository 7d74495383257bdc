"""The code editor in the book's pages. `docs/editor.md` describes it."""
