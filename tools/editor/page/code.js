// The box in which the reader types: CodeMirror, with Python's colors and a mark for a mistake.
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { python } from "@codemirror/lang-python";
import { bracketMatching, indentOnInput, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, WidgetType, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { element } from "./shared.js";

class Message extends WidgetType {
  constructor(text) {
    super();
    this.text = text;
  }
  toDOM() {
    return element("div", { className: "epi-mistake" }, this.text);
  }
}

const marking = StateEffect.define();
const marks = StateField.define({
  create: () => Decoration.none,
  update: (kept, change) => change.effects.find((effect) => effect.is(marking))?.value ?? kept.map(change.changes),
  provide: (field) => EditorView.decorations.from(field),
});

export function codeEditor(parent, code, { onChange, onRun }) {
  const run = () => (onRun(), true);
  const view = new EditorView({
    parent,
    doc: code,
    extensions: [
      keymap.of([{ key: "Shift-Enter", run }, { key: "Mod-Enter", run }, indentWithTab, ...defaultKeymap, ...historyKeymap]),
      [python(), syntaxHighlighting(classHighlighter), indentUnit.of("    "), indentOnInput(), bracketMatching()],
      [lineNumbers(), history(), marks, EditorView.lineWrapping],
      EditorView.contentAttributes.of({ "aria-label": "The model's Python code", tabindex: "0" }),
      EditorView.updateListener.of((update) => update.docChanged && onChange(update.state.doc.toString())),
    ],
  });
  view.dom.addEventListener("keydown", (event) => event.stopPropagation()); // the theme has keys of its own

  // Marks a line with a message, and says whether there is such a line. With none, it clears the mark.
  function mark(number, text) {
    const isLine = Number.isInteger(number) && number >= 1 && number <= view.state.doc.lines;
    if (!isLine) return view.dispatch({ effects: marking.of(Decoration.none) }), false;
    const { from, to } = view.state.doc.line(number);
    const both = [Decoration.line({ class: "epi-wrong" }).range(from), Decoration.widget({ widget: new Message(text), block: true, side: 1 }).range(to)];
    view.dispatch({ effects: [marking.of(Decoration.set(both, true)), EditorView.scrollIntoView(to, { y: "nearest", yMargin: 90 })] });
    return true;
  }
  const replace = (insert) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } });
  return { mark, replace, focus: () => view.focus(), destroy: () => view.destroy() };
}
