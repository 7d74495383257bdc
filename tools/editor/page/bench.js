// One editor with its buttons and results. It fires "ran" for a new model, and "solved" for a new run.
import { codeEditor } from "./code.js";
import { Stopped } from "./engine.js";
import { numbersOf, traced } from "./models.js";
import { freshWork, linkTo, recall, remember } from "./records.js";
import { Results } from "./results.js";
import { button, element, labelled } from "./shared.js";

const SLOW = 300; // ms of work, after which Stop is offered
const brief = (text, most) => String(text ?? "").slice(0, most);

export class Bench extends EventTarget {
  chance = async () => undefined; // what the solver needs for random runs, if they are wanted
  #turn = 0;
  #busy = 0;

  // `starter` is the book's version. Work is stored under `id`, and is at first what was `given`.
  constructor(engine, starter, { id = starter.id, given = freshWork(starter) } = {}) {
    super();
    Object.assign(this, { engine, starter, id, given, work: given });
    this.message = element("p", { className: "epi-message", role: "alert" });
    this.status = element("span", { className: "epi-note", role: "status" });
    try {
      this.work = recall(id) ?? given;
    } catch (error) {
      this.message.textContent = this.lasting = `Your earlier work here cannot be opened: ${error.message}. It has been set aside.`;
    }
    this.results = new Results(starter, { changed: (view) => this.change({ view }), moved: (settings) => this.change({ settings }) });
    this.printed = element("pre", { className: "epi-printed", tabIndex: 0, hidden: true });
    this.progress = element("progress", { max: 1, ariaLabel: "Loading Python" });
    this.link = element("input", { type: "text", readOnly: true, onfocus: () => this.link.select() });
    this.linkRow = element("div", { className: "epi-export", hidden: true }, labelled("Link to this model", this.link));
    this.runButton = button("Run", () => this.run(), "epi-primary");
    this.stopButton = button("Stop", () => (this.runButton.focus(), engine.stop()));
    this.stopButton.disabled = true;
    const others = [button("Reset", () => this.reset()), button("Copy link", () => this.copyLink())];
    this.actions = element("div", { className: "epi-actions" }, this.runButton, this.stopButton, ...others, this.progress, this.status);
    this.box = element("div", { className: "epi-code" });
    const keys = element("p", { className: "epi-hint epi-keys" }, "Shift+Enter runs. Tab indents: to leave the code, press Esc and then Tab.");
    const parts = [this.box, keys, this.actions, this.linkRow, this.message, this.printed, this.results.node];
    this.node = element("figure", { className: "epi-figure epi-live epi-bench" }, ...parts);
  }

  // Only the book's own code runs before the reader has pressed Run.
  open(place) {
    place.append(this.node);
    this.editor = codeEditor(this.box, this.work.code, { onChange: (code) => this.typed(code), onRun: () => this.run() });
    this.engine.addEventListener("progress", () => this.showProgress());
    this.showProgress();
    if (this.work.code === this.starter.code) return this.run();
    this.idle = "Press Run when you are ready.";
    this.showProgress();
    this.reference().catch((error) => this.report(error));
  }

  close() {
    this.#turn++;
    this.editor.destroy();
    this.node.remove();
  }

  showProgress() {
    const isLoading = this.engine.share < 1 && !this.engine.hasFailed;
    [this.progress.hidden, this.progress.value] = [!isLoading, this.engine.share];
    this.status.textContent = isLoading ? "Loading Python. You can type meanwhile." : this.stopButton.disabled ? (this.idle ?? "") : "Still working…";
  }

  say(text) {
    this.idle = text;
    this.showProgress();
  }

  // Waits for something that may never end, and meanwhile offers to stop it.
  async stoppable(action) {
    await this.engine.ready();
    const offer = setTimeout(() => ((this.stopButton.disabled = false), this.showProgress()), SLOW);
    this.#busy++;
    try {
      return await action();
    } finally {
      clearTimeout(offer);
      if (!--this.#busy && !this.stopButton.disabled) {
        this.stopButton.disabled = true;
        this.showProgress();
      }
    }
  }

  async reference() {
    return (this.book ??= await this.stoppable(() => traced(this.engine, this.starter.code)));
  }

  keep(changes) {
    this.work = { ...this.work, ...changes };
    this.linkRow.hidden = true; // which would lead to an older version
    const isOwn = JSON.stringify(this.work) !== JSON.stringify(this.given);
    if (!remember(this.id, isOwn ? this.work : null) && isOwn && !this.lasting) {
      this.message.textContent = this.lasting = "This browser will not keep your changes. Copy a link before you leave.";
    }
  }

  typed(code) {
    this.keep({ code });
    if (this.model) this.say(code === this.model.code ? "" : "Run to see your changes.");
  }

  change(changes) {
    this.keep(changes);
    this.solve();
  }

  reset() {
    this.editor.replace(this.given.code);
    this.work = this.given;
    this.keep({});
    this.dispatchEvent(new Event("reset"));
    if (this.work.code === this.starter.code) this.run();
  }

  async copyLink() {
    try {
      this.link.value = await linkTo(this.work);
    } catch (error) {
      return (this.message.textContent = error.message);
    }
    this.linkRow.hidden = false;
    const copied = await navigator.clipboard?.writeText(this.link.value).then(() => true, () => false);
    const reach = location.protocol === "file:" ? " It leads to this computer's copy: a friend adds the part from # to the address of their own workbench." : "";
    this.say(`${copied ? "Copied." : "Copy the link below."}${reach}`);
    if (!copied) this.link.focus();
  }

  print(text) {
    this.printed.textContent = brief(text, 11000);
    this.printed.hidden = !this.printed.textContent;
  }

  report(error) {
    const text = error instanceof Stopped ? "Stopped. Look for a loop that never ends, or a rate that is far too large." : brief(error.message, 2000);
    this.message.textContent = text;
    this.message.classList.toggle("epi-spoken", this.editor.mark(error.line, text));
    this.node.classList.add("epi-stale");
    this.say("");
    this.dispatchEvent(new Event("failed"));
  }

  async run() {
    const turn = ++this.#turn;
    try {
      const book = await this.reference();
      if (turn !== this.#turn) return;
      const { code } = this.work;
      const model = code === book.code ? book : await this.stoppable(() => traced(this.engine, code));
      if (turn !== this.#turn) return;
      this.adopt(model);
      await this.solve();
      this.dispatchEvent(new Event("ran"));
      const drawing = await this.stoppable(() => this.engine.python("diagram", code)).catch((error) => ({ error }));
      if (this.model !== model) return;
      if (drawing.error) this.results.showNoDiagram(brief(drawing.error.message, 600));
      else this.results.showDiagram(String(drawing.value));
    } catch (error) {
      if (turn !== this.#turn && !(error instanceof Stopped)) return;
      this.print(error.printed);
      this.report(error);
    }
  }

  // A slider stays where it was moved to, unless the code now gives it another value.
  adopt(model) {
    const home = (from, key) => from.sliders.filter((each) => each.key === key).map((each) => each.stops[each.home])[0];
    const fits = ([key, value]) => model.sliders.some((each) => each.key === key && each.stops.includes(value));
    const stays = ([key]) => !this.model || home(this.model, key) === home(model, key);
    const settings = Object.fromEntries(Object.entries(this.work.settings).filter(fits).filter(stays));
    if (Object.keys(settings).length < Object.keys(this.work.settings).length) this.keep({ settings });
    this.model = model;
    this.editor.mark();
    this.print(model.printed);
    this.results.take(model, this.book, settings);
    this.say("");
  }

  // However fast a slider moves, one solve runs at a time, and the last position is always drawn.
  solve() {
    this.isWanted = Boolean(this.model);
    const drain = async () => {
      while (this.isWanted) {
        this.isWanted = false;
        await this.#solveOnce().catch((error) => {
          this.isWanted &&= !(error instanceof Stopped);
          this.report(error);
        });
      }
    };
    return (this.solving ??= drain().finally(() => (this.solving = null)));
  }

  async #solveOnce() {
    const { model, engine } = this;
    const numbers = numbersOf(model, this.work.settings);
    const days = numbers.days ?? model.days;
    const solved = await this.stoppable(async () => engine.solve(model, numbers, await this.chance(model)));
    if (this.grayDays !== days) {
      this.gray = (await this.stoppable(() => engine.solve(this.book, { days }))).table;
      this.grayDays = days;
    }
    if (model !== this.model) return;
    const isSameCalendar = !model.start || !this.book.start || model.start === this.book.start;
    this.results.draw({ ...solved, gray: isSameCalendar ? this.gray : null }, this.work.view);
    this.node.classList.remove("epi-stale");
    this.message.classList.remove("epi-spoken");
    this.message.textContent = brief([this.lasting, ...model.warnings, solved.doubt].filter(Boolean).join(" "), 2000);
    this.dispatchEvent(new CustomEvent("solved", { detail: { numbers, table: solved.table } }));
    this.node.dispatchEvent(new CustomEvent("epi-drawn", { detail: { table: solved.table } }));
  }
}
