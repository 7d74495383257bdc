// A reader's predictions, kept in their own browser and never sent. docs/formats.md has the format.
(function () {
  "use strict";
  const [PREFIX, VERSION] = ["epimodel-prediction:", 1];
  const KINDS = { predictions: PREFIX, edits: "epimodel-edit:" }; // the editor keeps the second
  const FORGETTING = "epimodel-forgetting-"; // and a kind: the name of a frame that is opened only to forget
  const page = location.pathname.split("/").at(-1).replace(/\.html$/, "");
  const keyOf = (id) => `${PREFIX}${page}:${id}`;

  // What `action` returns, or undefined where storage is blocked, full or damaged.
  function attempt(action) {
    try {
      return action(window.localStorage);
    } catch {
      return undefined;
    }
  }

  // The guess, null for a skipped question, or undefined if there is no record that we can read.
  function recall(id) {
    const record = attempt((storage) => JSON.parse(storage.getItem(keyOf(id))));
    return record?.version === VERSION ? record.guess : undefined;
  }
  const remember = (id, guess) => attempt((storage) => storage.setItem(keyOf(id), JSON.stringify({ version: VERSION, guess })));
  const forget = (id) => attempt((storage) => storage.removeItem(keyOf(id)));

  // Forgets all that this page can see, and returns how many that was.
  function forgetHere(kind) {
    const keys = attempt((storage) => Object.keys(storage).filter((key) => key.startsWith(KINDS[kind]))) ?? [];
    for (const key of keys) localStorage.removeItem(key);
    return keys.length;
  }

  // Has another page forget its own. The count is NaN if it does not answer.
  function forgetAt(address, kind) {
    const frame = Object.assign(document.createElement("iframe"), { name: FORGETTING + kind, hidden: true, src: address });
    return new Promise((resolve) => {
      window.addEventListener("message", (event) => event.source && event.source === frame.contentWindow && resolve(event.data));
      setTimeout(() => resolve(NaN), 15000);
      document.body.append(frame);
    }).finally(() => frame.remove());
  }

  // From file://, a browser may give each file a storage of its own, as Firefox does.
  async function forgetEverywhere(kind) {
    let count = forgetHere(kind);
    if (location.protocol !== "file:") return count;
    const links = [...document.querySelectorAll(".bd-links a[href$='.html']")];
    for (const address of new Set(links.map((link) => link.href))) count += await forgetAt(address, kind);
    return count;
  }

  function offerToForget(place) {
    const { kind = "predictions" } = place.dataset;
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: `Forget all my ${kind}` });
    const status = document.createElement("span");
    status.setAttribute("role", "status");
    button.addEventListener("click", async () => {
      if (kind === "edits" && !confirm("Forget your changes to every model in this book?")) return;
      status.textContent = "Forgetting…";
      const count = await forgetEverywhere(kind);
      window.dispatchEvent(new Event(`epi-forgot-${kind}`));
      if (Number.isNaN(count)) status.textContent = "Some pages did not open. Use their own buttons.";
      else status.textContent = count ? `${count} forgotten.` : "There were none.";
    });
    window.addEventListener("pagehide", () => (status.textContent = ""));
    place.append(button, " ", status);
  }

  // This script comes first, so that such a frame loads no others.
  if (window.name.startsWith(FORGETTING) && location.protocol === "file:") {
    parent.postMessage(forgetHere(window.name.slice(FORGETTING.length)), "*");
    window.stop();
  }
  window.epimodel = Object.assign(window.epimodel || {}, { recall, remember, forget });
  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".epi-forget").forEach(offerToForget));
})();
