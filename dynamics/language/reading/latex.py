"""LaTeX's ways of writing names and signs, reduced to plain characters. Fractions, roots and layout stay commands."""

import re
from itertools import pairwise

from dynamics.language.functions import FUNCTIONS
from dynamics.language.reading.characters import DOT, EULER, LETTER
from dynamics.language.reading.spellings import OTHER_FUNCTIONS
from dynamics.language.reading.traced import JOINT, Traced
from dynamics.language.symbols import GREEK

_LETTERS = {prefix + name: letter for name, letter in GREEK.items() for prefix in ("", "var", "up")}
_LETTERS |= {"ell": "l"} | dict.fromkeys(("partial", "dd", "dif", "diff", "rmd", "ud", "mathd"), "d")
_MEANINGS = {
    "*": "cdot cdotp times ast bullet centerdot *",
    "/": "div slash",
    "<=": "le leq leqslant leqq",
    ">=": "ge geq geqslant geqq",
    "!=": "ne neq",
    "<": "lt",
    ">": "gt",
    "=": "equiv coloneqq eqqcolon triangleq approx",
    "'": "prime",
    "|": "vert",
    "(": "lparen",
    ")": "rparen",
    "[": "lbrack lbrace {",
    "]": "rbrack rbrace }",
    "⟦": "lvert",
    "⟧": "rvert",
    "⌊": "lfloor",
    "⌋": "rfloor",
    "⌈": "lceil",
    "⌉": "rceil",
    "_": "_",
    "$": "quad qquad hfill [ ] ( )",
    " in ": "in",
    " and ": "land wedge",
    " or ": "lor vee",
    " not ": "neg lnot",
    r"\frac ": "dfrac tfrac cfrac nicefrac sfrac",
    " ": ", ; : > thinspace enspace space",
    JOINT: "! displaystyle textstyle scriptstyle limits nolimits nonumber notag IEEEnonumber rm it bf cal",
}
_SIGNS = {command: sign for sign, commands in _MEANINGS.items() for command in commands.split()} | {" ": " "}

_GROUP = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_SCRIPT = rf"(?:{_GROUP}|\\[A-Za-z]+|[^\W_])"
_UNSEEN = re.compile(
    rf"\\(?:label|tag|(?:short)?intertext|[hv]space|[hv]?phantom|color)\*? *{_GROUP}|\\(?:left|right)\.|\\eqno.*"
)
_PREAMBLE = re.compile(r"\\(?:documentclass|usepackage)(?:\[[\w, =]*\])?\{[\w, ]*\}|\\(?:begin|end)\{document\}")
_NESTED = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\})*+\}"
_ANNOTATED = re.compile(rf"\\(?:((?:under|over)brace)|boxed) *(?={_NESTED})")
_ANNOTATION = re.compile(rf"({_NESTED})(?: *[_^] *(?:{_NESTED}|\\text{_GROUP}|\w))?")
_DERIVATIVE = re.compile(rf"\\(?:[op]?dv|deriv|od) *\{{((?:[^{{}}]|{_GROUP})*+)\}} *\{{([^{{}}]*)\}}")
_PRESCRIPT = re.compile(rf"\\prescript *({_GROUP}) *({_GROUP})")
_CLOSING_BRACE = re.compile(r"(\\end\{\w+\})\s*\\right *\\(?:\}|rbrace)")
_COLOURED = re.compile(r"\\textcolor *\{[^{}]*\}|(?<![}^_])(?<!frac)(?<!sqrt)(\{) *\\color *\{[^{}]*\}")
_GROUPED_DIGITS = re.compile(r"(?<![\w.,^])[0-9]{1,3}(?:\\,[0-9]{3})++(?![0-9])")
_STARRED = re.compile(r"(?<=[\w}])(?<!D)\^(?:\{ *\* *\}|\*(?!\*))")
_SIZE = re.compile(r"\\(left|right|[bB]igg?[lrm]?)(?![A-Za-z]) *(\||\\vert(?![A-Za-z]))?")
_SYSTEM_BRACE = re.compile(r"\\left *\\(?:\{|lbrace)[\s{]*?(?:(\\begin\{matrix\})|(?=\\begin))")
_FONT = re.compile(
    r"(_?)\\(math(?:rm|it|bf|sf|cal|scr|normal)|boldsymbol|bm|operatorname\*?|text(?:rm|it|normal)?|mbox) *"
    r"(?:\{([^{}]*)\}|(?<= )([A-Za-z]))"
)
_COMMAND = re.compile(rf"\\\\|\\log_{_SCRIPT} *|\\([A-Za-z]+) *|\\([^\n])")
_ACCENT = re.compile(r"\\(d?dot|(?:wide)?hat|(?:wide)?tilde|bar|overline)(?![A-Za-z])" + rf" *({_SCRIPT})")
_SUBSCRIPT_LAST = re.compile(rf"(?<=[\w}}])(\^(?:{_GROUP}|[0-9]|\\[A-Za-z]+)|')(_{_SCRIPT})")
_RAISED_PRIME = re.compile(r"\^ *(?:\{ *('+) *\}|('))")
_NEEDLESS_BRACES = re.compile(rf"\{{[ {JOINT}]*(?:({LETTER})[ {JOINT}]*\}}(?=_)|([e{EULER}]) *\}}(?=\^)|(,)\}}|\}})")
_TIME_STEP = re.compile(rf"Δ[ {JOINT}]?t(?!\w)")
PROSE = re.compile(r"\W*(?:and|where|with|for|if|when|otherwise|else|dan|dengan|untuk|jika|di ?mana|lainnya)\W*")


def looks_like_latex(text: str) -> bool:
    return re.search(r"\\[A-Za-z]|\$|[_^]\{", text) is not None


def simplify_latex(traced: Traced) -> None:
    if not any(mark in traced.text for mark in "\\^{Δ"):
        return
    if "\\" in traced.text:
        traced.rewrite(_PREAMBLE, "")
        traced.rewrite(_SYSTEM_BRACE, lambda match: r"\begin{cases}" if match[1] else "")
        traced.rewrite(_CLOSING_BRACE, r"\1")
        traced.rewrite(_COLOURED, r"\\boxed\1")
        traced.rewrite(_UNSEEN, "")
        _drop_annotations(traced)
        traced.rewrite(_DERIVATIVE, r"\\frac{d \1}{d \2}")
        traced.rewrite(_PRESCRIPT, r"^\1_\2")
        traced.rewrite(_GROUPED_DIGITS, lambda match: match[0].replace(r"\,", ""))
        traced.rewrite(_SIZE, _sized)
        traced.rewrite(_FONT, _in_font)
        traced.rewrite(_ACCENT, _accented)
    traced.rewrite(_SUBSCRIPT_LAST, r"\2\1")
    traced.rewrite(_COMMAND, _command)
    traced.rewrite(_RAISED_PRIME, r"\1\2")
    traced.rewrite(_STARRED, f"_{{star}}{JOINT}")
    traced.rewrite(_NEEDLESS_BRACES, r"\1\2\3")
    traced.rewrite(_TIME_STEP, "Δ_{t}")


def _drop_annotations(traced: Traced) -> None:
    r"""\underbrace{a}_{words} is a, and so is a coloured a. In print nothing brackets it, so its braces go too."""
    edits = []
    for command in _ANNOTATED.finditer(traced.text):
        if group := _ANNOTATION.match(traced.text, command.end()):
            end = group.end() if command[1] else group.end(1)
            edits += [(command.start(), command.end() + 1, JOINT), (group.end(1) - 1, end, JOINT)]
    if all(one[1] <= other[0] for one, other in pairwise(sorted(edits))):
        traced.replace(sorted(edits))


def _sized(match: re.Match[str]) -> str:
    size, bar = match.groups()
    if not bar:
        return JOINT
    return "⟦" if size == "left" or size.endswith("l") else "⟧" if size == "right" or size.endswith("r") else "|"


def _in_font(match: re.Match[str]) -> str:
    lowered, font, content = match[1], match[2], match[3] or match[4] or ""
    before = match.string[max(0, match.start() - 12) : match.start()].rstrip()
    if lowered:
        return f"_{{{content}}}"
    if font.startswith(("text", "mbox")) or PROSE.fullmatch(content):
        set_apart = before.endswith(("quad", "&", ",")) and not before.endswith(r"\,")
        is_name = re.fullmatch(r"\w+", content) and not PROSE.fullmatch(content)
        if font != "operatorname" and (not is_name or (set_apart and len(content) > 1)):
            return f"\\text{{{content}}}" if content.strip() else " "
    if content == "e" and font in ("mathrm", "text") and not before.endswith("_{"):
        return EULER
    return _apart(match, content)


def _accented(match: re.Match[str]) -> str:
    accent, name = match[1].removeprefix("wide").replace("overline", "bar"), match[2]
    if name.startswith("{"):
        name = name[1:-1].strip(f" {JOINT}")
    if accent.endswith("dot"):
        return _apart(match, DOT * accent.count("d") + name)
    return _apart(match, f"{name}_{{{accent}}}")


def _command(match: re.Match[str]) -> str:
    command = match[1] or match[2]
    if match[0].startswith(r"\log_"):
        return f"{JOINT}{match[0][1:].rstrip()}{JOINT}"
    if command in _LETTERS:
        before_number = match[0].endswith(" ") and match.string[match.end()].isdigit()
        return _apart(match, _LETTERS[command]) + " " * before_number
    if (command in FUNCTIONS and command != "sqrt") or command in OTHER_FUNCTIONS:
        return _apart(match, command) + JOINT
    return _SIGNS.get(command, match[0])


def _apart(match: re.Match[str], name: str) -> str:
    """The name, kept from running into its neighbours but not from its subscript."""
    before = "" if match.string[match.start() - 1] == "_" else JOINT
    return before + name + JOINT * match.string[match.end()].isalpha()
