// Adds bytecode to Python's library and to NumPy, which a reader's browser would otherwise compile at
// every start. Only Pyodide's own Python can write it. downloads.py runs this beside the two zips.
import { readFileSync, writeFileSync } from "node:fs";
import { loadPyodide } from "pyodide";

const ZIPS = ["numpy.zip", "python_stdlib.zip"];
const pyodide = await loadPyodide();
for (const name of ZIPS) pyodide.FS.writeFile(`/${name}`, readFileSync(name));
pyodide.runPython(`
import py_compile, sys, zipfile
from importlib.util import cache_from_source

for name in ("numpy", "python_stdlib"):
    zipfile.ZipFile(f"/{name}.zip").extractall(f"/{name}")
sys.path.append("/numpy")
import dataclasses, difflib, html, json, numpy, traceback

loaded = sorted({str(getattr(module, "__file__", "")) for module in sys.modules.values()})
with zipfile.ZipFile("/numpy.zip", "a", zipfile.ZIP_DEFLATED) as wheel, zipfile.ZipFile("/python_stdlib.zip", "a", zipfile.ZIP_DEFLATED) as library:
    for source in (each for each in loaded if each.endswith(".py")):
        _, is_zipped, name = source.partition(".zip/")
        if not is_zipped and not source.startswith("/numpy/"):
            continue
        mode = py_compile.PycInvalidationMode.UNCHECKED_HASH
        path = f"/python_stdlib/{name}" if is_zipped else source
        py_compile.compile(path, "/made", source, doraise=True, invalidation_mode=mode)
        if is_zipped:  # Python looks for it beside the source in a zip, and elsewhere in __pycache__
            library.write("/made", name + "c")
        else:
            wheel.write("/made", cache_from_source(source).removeprefix("/numpy/"))
`);
for (const name of ZIPS) writeFileSync(name, pyodide.FS.readFile(`/${name}`));
