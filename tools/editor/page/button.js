// The Edit buttons. This is all of the editor that a page has until one is pressed.
(function () {
  "use strict";
  const folder = new URL(".", document.currentScript.src);
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const asked = {};

  // Loads a script or a style sheet from the editor's folder, once. A failure may be tried again.
  function fetchFile(name) {
    return (asked[name] ??= new Promise((resolve, reject) => {
      const address = new URL(name, folder).href;
      const tag = name.endsWith(".css") ? make("link", { rel: "stylesheet", href: address }) : make("script", { src: address });
      tag.onload = resolve;
      tag.onerror = () => {
        delete asked[name];
        reject(new Error(`the file _static/editor/${name} is missing, or could not be downloaded`));
      };
      document.head.append(tag);
    }));
  }

  function hasEdits(id) {
    try {
      return localStorage.getItem(`epimodel-edit:${id}`) !== null;
    } catch {
      return false;
    }
  }

  function offer(place) {
    const starter = JSON.parse(place.querySelector("script").textContent);
    const isWorkbench = starter.id === "workbench";
    const button = make("button", { type: "button", onclick: toggle });
    const note = make("span", { role: "status" });
    let editor = null;

    function show(isOpen) {
      const invitation = starter.goal ? "Do this exercise here." : "Change this model, and run it here.";
      button.textContent = isOpen ? "Close" : "Edit";
      button.setAttribute("aria-expanded", isOpen);
      note.textContent = isOpen ? "" : hasEdits(starter.id) ? "Your changes are kept here." : invitation;
      place.classList.toggle("epi-editing", isOpen);
    }

    async function toggle() {
      if (editor) return show(!place.classList.contains("epi-editing"));
      note.textContent = "Loading the editor…";
      try {
        if (typeof WebAssembly === "undefined") throw new Error("this browser has WebAssembly turned off");
        await Promise.all(["editor.js", "editor.css", ...(isWorkbench ? ["shelf.js"] : [])].map(fetchFile));
        show(true);
        editor ??= window.epimodel.openEditor(place, starter, fetchFile);
        button.hidden = isWorkbench;
      } catch (error) {
        show(false);
        button.textContent = "Edit (did not load)";
        note.textContent = `The editor cannot start, because ${error.message}.`;
      }
    }

    const row = make("p", { className: "epi-offer" });
    row.append(button, " ", note);
    place.append(row);
    show(false);
    if (isWorkbench) toggle();
  }

  document.querySelectorAll(".epi-edit").forEach(offer);
})();
