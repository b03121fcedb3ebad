"""Lists the texts that a user may see, from the source's syntax tree, and checks them against the Dutch catalogue.

`python tools/texts.py` prints the entries that resources/translations/nl.po lacks, ready to be filled in.
"""

from __future__ import annotations

import ast
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NOT_SHOWN = "# not shown"
"""A comment that takes the strings of its line off the list."""
_ENGLISH_ONLY = ("core/cli.py", "core/language.py", "ui/compat.py")
_FILE_FORMATS = ("stix.py", "stix_stages.py", "stability/export.py")
"""Modules in which a lone word is a key of someone else's format."""
_DATA = ("core/study/example", "core/files/bif.py")
"""Modules whose strings are the contents of files, apart from what they raise."""
_SHOWING = {"say", "ours", "Problem", "CellError"}
"""Calls in which even a single word is a text."""
_NOT_SHOWING = {
    *("compile", "match", "fullmatch", "search", "sub", "findall", "split", "filterwarnings", "startswith", "endswith"),
    *("partition", "rpartition", "strip", "rstrip", "removeprefix", "removesuffix", "strftime", "einsum"),
    *("query", "eval", "execute", "getattr", "hasattr", "TypeVar", "findChild", "setObjectName", "setStyleSheet"),
    *("TypeError", "KeyError", "RuntimeError", "NotImplementedError", "AssertionError", "AttributeError"),
}
_CODE = re.compile(
    r"^(SELECT|INSERT|CREATE|PRAGMA|UPDATE|DELETE|DROP) |\b(AND|OR|IS|LIKE|IN|FROM|WHERE)\b(?!.*[a-z]\.$)"
    r"|\|\||</|/>|\w=\S*&"
    r"|^\"\w+\" ?[<>=]|\w\(\"|\b[\w-]+: ?[\w#-]+; }|^[\w-]+: ?[\w#-]+;|\\[Sd.]|\{\d,\d\}|\[% |\$_"
    r"|^[a-z_]+\* |^[a-z0-9_ ]+\*( |$)|^(?=(.*_){2})[a-z0-9_*-]+( [a-z0-9_*-]+){7,}$|^[a-z]+( [a-z]+_[a-z]+)+$"
)
_WORDS = re.compile(r"(?<![\w./|=-])[A-Za-z][a-z]+(?![\w/=]|\.\w)")


def template_of(node: ast.JoinedStr) -> str:
    """An f-string with {} for each value, or {#} where its format says that it is a number."""
    parts = []
    for part in node.values:
        if isinstance(part, ast.FormattedValue):
            is_number = part.format_spec is not None and re.search(r"(?<!%)[defg%,]'$", ast.unparse(part.format_spec))
            parts.append("{#}" if is_number else "{}")
        elif isinstance(part, ast.Constant):
            parts.append(str(part.value))
    return "".join(parts)


def _reads_as_text(text: str, shown: bool) -> bool:
    words = _WORDS.findall(text)
    if _CODE.search(text) or not [word for word in words if word not in ("km", "cm", "mm", "Pf")]:
        return False
    return shown or " " in text or bool(re.fullmatch(r"[A-Z][a-z-]{2,}…?", text))


def _name_of(call: ast.Call) -> str:
    return call.func.attr if isinstance(call.func, ast.Attribute) else getattr(call.func, "id", "")


def _children(node: ast.AST) -> list[ast.AST]:
    """The parts of a node in which a text may stand: not keys, comparisons, patterns, types or other names."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return []
    if isinstance(node, (ast.Compare, ast.arg, ast.Assert)):
        return []
    if isinstance(node, (ast.Subscript, ast.FormattedValue)):
        return [node.value]
    if isinstance(node, ast.keyword) and node.arg in ("aliases", "loc", "textcoords", "metadata"):
        return []
    if isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") in ("__all__", "_MODULES"):
        return []
    if isinstance(node, ast.Call):
        name = _name_of(node)
        if name in _NOT_SHOWING or (name == "replace" and isinstance(node.func, ast.Attribute)):
            is_word_list = name == "split" and isinstance(getattr(node.func, "value", None), ast.Constant)
            return [] if is_word_list else [node.func]
        if name in ("level", "text") and isinstance(node.func, ast.Name):
            # A parameter of the catalogue: name, label, aliases.
            return list(node.args[1:2])
    return list(ast.iter_child_nodes(node))


def _texts_in(node: ast.AST, shown: bool = False) -> Iterator[tuple[str, ast.expr]]:
    if isinstance(node, (ast.Constant, ast.JoinedStr)):
        text = template_of(node) if isinstance(node, ast.JoinedStr) else node.value
        if isinstance(text, str) and _reads_as_text(text, shown):
            yield text, node
    if isinstance(node, ast.ClassDef) and any("Algorithm" in ast.unparse(base) for base in node.bases):
        # An algorithm's docstring is its help.
        paragraphs = (ast.get_docstring(node) or "").split("\n\n") if not node.name.startswith("_") else []
        yield from ((" ".join(part.split()), node.bases[0]) for part in paragraphs if part)
    showing = _name_of(node) in _SHOWING if isinstance(node, ast.Call) else shown and isinstance(node, ast.IfExp)
    for child in _children(node):
        if not (isinstance(node, ast.JoinedStr) and isinstance(child, ast.Constant)):
            yield from _texts_in(child, showing)


def texts_of(source: str, name: str = "") -> Iterator[tuple[str, ast.expr]]:
    """Each text of the module `name` as the catalogue keys it, with its node."""
    from dikelens.core.language import trimmed

    lines, tree = source.splitlines(), ast.parse(source)
    raised: list[ast.AST] = [node for node in ast.walk(tree) if isinstance(node, ast.Raise)]
    roots = raised if name.startswith(_DATA) else [tree]
    for text, node in (found for root in roots for found in _texts_in(root)):
        if NOT_SHOWN not in lines[node.lineno - 1] and (" " in text or not name.endswith(_FILE_FORMATS)):
            yield from ((trimmed(line), node) for line in text.split("\n") if _WORDS.search(line))


def all_texts() -> dict[str, str]:
    """Each text with the place where it first stands."""
    found: dict[str, str] = {}
    for path in [ROOT / "plugin.py", *sorted(ROOT.glob("ui/*.py")), *sorted(ROOT.glob("core/**/*.py"))]:
        name = path.relative_to(ROOT).as_posix()
        if name not in _ENGLISH_ONLY:
            for text, node in texts_of(path.read_text(encoding="utf-8"), name):
                found.setdefault(text, f"{name}:{node.lineno}")
    for path in sorted(ROOT.glob("resources/templates/*.html")):
        for _, text in re.findall(r"""say\((["'])(.*?)\1\)""", path.read_text(encoding="utf-8")):
            found.setdefault(text.rstrip("."), path.relative_to(ROOT).as_posix())
    return found


def misfit(english: str, dutch: str) -> bool:
    """Whether a translation fails to use each of the text's values exactly once."""
    used = sorted(int(number) for number in re.findall(r"\{(\d+)~?\}", dutch))
    count = len(re.findall(r"\{#?\}", english))
    return not dutch or used != list(range(1, count + 1)) or bool(re.search(r"\{#?\}", dutch))


def complaints() -> str:
    """What the catalogue lacks or has wrong, and how to mend it; empty if all is well."""
    from dikelens.core.language import read_catalogue

    catalogue = read_catalogue("nl")
    missing = {text: place for text, place in all_texts().items() if text not in catalogue}
    wrong = {text: "its placeholders do not fit" for text, dutch in catalogue.items() if misfit(text, dutch)}
    entries = [
        f'#: {note}\nmsgid {json.dumps(text, ensure_ascii=False)}\nmsgstr ""'
        for text, note in {**missing, **wrong}.items()
    ]
    advice = (
        "Put these entries in resources/translations/nl.po, with the Dutch in msgstr. Use each value once: {1} for the "
        "first as it is (a user's name), {1~} to translate it too (our own words, or a number). If no user sees the "
        f"string, end its line of source with `{NOT_SHOWN}`."
    )
    return "\n\n".join([advice, *entries]) if entries else ""


if __name__ == "__main__":
    sys.exit(complaints() or 0)
