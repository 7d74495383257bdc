"""Invented students' notebooks, made by editing a built solution."""

import json

import nbformat

from grader import build, notebooks

from ..once import once

KEY = "test-key"


def kit(name="2-behavior"):
    """The folder of one built assignment."""

    def fill(out):
        copy = build.build(notebooks.FOLDER / f"{name}.ipynb", out, KEY)
        nbformat.write(copy, out / "book.ipynb")

    return once(f"kit-{name}", fill) / name


def course(name="2-behavior"):
    return build.course_of(kit(name) / "autograder.zip")


def code(source):
    return {"cell_type": "code", "source": source, "metadata": {}, "outputs": []}


def notebook(student="ana", edits=(), before=(), after=(), name="2-behavior", essay="An essay."):
    """A solved notebook's bytes, with each old text replaced by a new one, and more cells."""
    made = json.loads((kit(name) / "solution.ipynb").read_text("utf-8"))
    for cell in made["cells"]:
        cell["source"] = "".join(cell["source"])
        if cell["source"].startswith("**Model answer"):
            cell["source"] = essay
    for old, new in [('ID = "practice"', f'ID = "{student}"'), *edits]:
        (cell,) = (c for c in made["cells"] if c["cell_type"] == "code" and old in c["source"])
        cell["source"] = cell["source"].replace(old, new)
    made["cells"] = [*map(code, before), *made["cells"], *map(code, after)]
    return json.dumps(made).encode()
