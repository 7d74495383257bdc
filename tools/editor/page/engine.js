// Runs Python, and the JavaScript that it generates, away from the page.
//
// Both run in workers, so neither can freeze it. The workers belong to a frame that has no origin,
// so they have no storage, and they inherit its policy, so they have no network. All that comes
// back is data, which the page must not trust.
const POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval' data:; worker-src data:";
const FRAME = `<meta http-equiv="Content-Security-Policy" content="${POLICY}"><script>
  const workers = {};
  onmessage = ({ source, data: { name, script }, ports }) => {
    if (source !== parent) return;
    const failed = (error) => ports[1].postMessage(error.message || "a worker was refused");
    workers[name]?.terminate();
    try {
      workers[name] = new Worker("data:text/javascript;base64," + script, { type: "module" });
      workers[name].onerror = failed;
      workers[name].postMessage(null, [ports[0]]);
    } catch (error) {
      failed(error);
    }
  };
<\/script>`;
const LONGEST_REPLY = 30e6; // characters

export class Stopped extends Error {}

// One worker. It answers each message in turn, and can be ended at any time.
class Runner {
  waiting = [];

  constructor(frame, name, script) {
    const [talk, trouble] = [new MessageChannel(), new MessageChannel()];
    this.port = talk.port1;
    this.port.onmessage = ({ data }) => (data?.crashed ? this.end(new Error(String(data.crashed))) : this.waiting.shift()?.resolve(data));
    trouble.port1.onmessage = ({ data }) => this.end(new Error(String(data)));
    frame.contentWindow.postMessage({ name, script }, "*", [talk.port2, trouble.port2]);
  }

  ask(message) {
    if (this.ended) return Promise.reject(this.ended);
    this.port.postMessage(message);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  // The worker itself goes when the next of its name starts.
  end(error) {
    this.ended = error;
    this.port.close();
    for (const each of this.waiting.splice(0)) each.reject(error);
  }
}

// It fires "progress" while Python loads. Then `share` is how far that has got, and 1 once it is ready.
class Engine extends EventTarget {
  share = 0;
  #parts = [];
  #files = {};
  #frame;
  #python;
  #solver;
  #ready;

  constructor(fetchFile) {
    super();
    this.fetchFile = fetchFile;
    window.epimodel.takePart = (i, name, text) => (this.#parts[i] = { name, text });
  }

  #report(share) {
    this.share = share;
    this.dispatchEvent(new Event("progress"));
  }

  async #download() {
    const frame = Object.assign(document.createElement("iframe"), { hidden: true, sandbox: "allow-scripts", srcdoc: FRAME });
    let done = 0;
    const parts = Array.from({ length: PARTS }, (_, i) => this.fetchFile(`part-${i}.js`).then(() => this.#report((0.6 * ++done) / PARTS)));
    await Promise.all([...parts, new Promise((resolve) => (document.body.appendChild(frame).onload = resolve))]);
    if (Object.keys(this.#parts).length < PARTS) throw new Error("one of the files in _static/editor is damaged");
    for (const { name, text } of this.#parts) this.#files[name] = (this.#files[name] ?? "") + text;
    this.#frame = frame;
  }

  async #start() {
    this.hasFailed = false;
    try {
      if (!this.#frame) await this.#download();
      this.#report(0.6);
      this.#python = new Runner(this.#frame, "python", this.#files["python-worker"]);
      this.#solver ??= this.#newSolver();
      await this.#python.ask({ files: this.#files });
      this.#report(0.85);
      await this.#python.ask({ imports: true });
      this.#report(1);
    } catch (error) {
      [this.#ready, this.hasFailed] = [null, true];
      this.#report(0);
      throw new Error(`Python cannot start here, because ${error.message.slice(-300).trim()}. Press Run to try again.`);
    }
  }

  #newSolver() {
    return new Runner(this.#frame, "solver", this.#files["solver-worker"]);
  }

  ready() {
    if (this.share === 1 && this.#python.ended) this.#ready = null;
    return (this.#ready ??= this.#start());
  }

  // One of the tasks in session.py. A mistake in the code is thrown, with its line and its output.
  async python(...request) {
    await this.ready();
    const text = await this.#python.ask({ request: JSON.stringify(request) });
    if (text.length > LONGEST_REPLY) throw new Error("This model is too large for the page: use a notebook.");
    const reply = JSON.parse(text);
    if (reply.error) throw Object.assign(new Error(reply.error), { line: reply.line, printed: reply.printed });
    return reply;
  }

  // A Map from each column to its daily values, a doubt if there is one, and any random runs.
  async solve(model, numbers, chance) {
    if (this.#solver.ended) this.#solver = this.#newSolver();
    const reply = await this.#solver.ask({ id: model.id, problem: model.problem, numbers, chance });
    if (reply.error) throw new Error(reply.error);
    const length = (numbers.days ?? model.days) + 1;
    function checked(columns) {
      if (columns.length !== model.problem.columns.length || !columns.every((each) => each instanceof Float64Array && each.length === length)) {
        throw new Error("The solver's answer is damaged.");
      }
      return new Map(columns.map((values, i) => [model.problem.columns[i], values]));
    }
    return { table: checked(reply.columns), doubt: String(reply.doubt), draws: reply.draws.slice(0, chance?.runs ?? 0).map(checked) };
  }

  stop() {
    if (this.#solver?.waiting.length) {
      this.#solver.end(new Stopped());
      this.#solver = this.#newSolver();
    }
    if (this.share === 1 && this.#python.waiting.length) {
      this.#python.end(new Stopped());
      this.ready().catch(() => {}); // the next Run says why
    }
  }
}

let engine;
export const startEngine = (fetchFile) => (engine ??= new Engine(fetchFile));
