// Starts Pyodide from the files that it is handed, and passes requests to session.py.
const HOME = "https://pyodide.invalid/"; // which is never fetched
let pyodide, answer;

function bytesOf(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

async function start(files) {
  const module = (name) => import(`data:text/javascript;base64,${files[name]}`);
  const compiling = WebAssembly.compile(bytesOf(files["pyodide.asm.wasm"]));
  const [{ loadPyodide }, { default: createPyodideModule }, compiled] = await Promise.all([module("pyodide.mjs"), module("pyodide.asm.mjs"), compiling]);
  // Pyodide asks for two files. It would only log a failure to compile one, so that is done above.
  self.fetch = async (address) => new Response(String(address).endsWith(".zip") ? bytesOf(files["python_stdlib.zip"]) : "");
  WebAssembly.instantiateStreaming = async (_, imports) => ({ module: compiled, instance: await WebAssembly.instantiate(compiled, imports) });
  const lockFileContents = { ...JSON.parse(atob(files["pyodide-lock.json"])), packages: {} };
  pyodide = await loadPyodide({ indexURL: HOME, packageBaseUrl: HOME, lockFileContents, createPyodideModule, stdin: () => null });
  delete self.fetch;
  const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
  for (const name of ["numpy.zip", "epimodel.zip"]) pyodide.unpackArchive(bytesOf(files[name]), "zip", { extractDir });
}

self.onmessage = ({ ports: [port] }) => {
  port.onmessage = async ({ data }) => {
    try {
      if (data.files) await start(data.files);
      if (data.imports) answer = pyodide.pyimport("session").answer;
      port.postMessage(data.request && answer(data.request));
    } catch (error) {
      port.postMessage({ crashed: answer ? `Python broke down, and will start again: ${error.message}` : error.message });
    }
  };
};
