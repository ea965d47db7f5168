"""Expressions as they are pasted from a paper or its LaTeX source, made plain.

Line breaks are kept, so that an error still names the right line.
"""

import re
import unicodedata
from string import ascii_uppercase

from symnpa.bell.spellings import in_capitals, with_indices
from symnpa.errors import InputError

_SYMBOLS = {
    **dict.fromkeys("−‐‑‒–—﹣", "-"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("⟨\u2329\u3008‹", "<"),
    **dict.fromkeys("⟩\u232a\u3009›", ">"),
    **dict.fromkeys("×·⋅∙∗⊗", "*"),
    **dict.fromkeys("⁄∕÷", "/"),
    **dict.fromkeys("\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\u2061\u2062\ufeff", ""),
    "∣": "|",
    "π": " pi",
    "√": r"\sqrt",
}
_COMMANDS = {
    **dict.fromkeys(("le", "leq", "leqslant", "leqq"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant", "geqq"), ">="),
    **dict.fromkeys(("cdot", "times", "otimes"), "*"),
    **dict.fromkeys(("mid", "vert"), "|"),
    **dict.fromkeys(("quad", "qquad", "nonumber", "notag", "displaystyle"), " "),
    **{name: f" {name}" for name in ("pi", "cos", "sin", "tan", "exp")},
    "prime": "'",
    "langle": "<",
    "rangle": ">",
    "equiv": "=",
    "coloneqq": "=",
}
# One argument of a LaTeX command: a digit, or braces nested up to three deep.
_ARGUMENT = r"\s*(\d|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})"
_WITH_ARGUMENTS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\\(?:begin|end|label|tag)\{[^{}]*\}", " "),
        (
            r"\\(?:hat|widehat|vec|bm|boldsymbol|math[a-z]+|text|operatorname)\s*(?:\{([^{}]*)\}|(\w))",
            r"\1\2",
        ),
        (rf"\\(?:stackrel|overset|underset){_ARGUMENT}\s*\{{\s*([<>]=)\s*\}}", r"\2"),
        (rf"\\[dt]?frac{_ARGUMENT}{_ARGUMENT}", r"(\1/\2)"),
        (rf"\\(?:expval|braket|ev){_ARGUMENT}", r"<\1>"),
        (r"\\sqrt\s*\(", " sqrt("),
        (r"\\sqrt\s*(\d+(?:\.\d+)?)", r" sqrt(\1)"),
        (rf"\\sqrt{_ARGUMENT}", r" sqrt\1"),
    )
]
_DEEPEST = 20
_INDICES = r"((?:[0-9, +-]|[a-z] ?=)+)"
_PROBABILITY = re.compile(
    rf"(?<![A-Za-z])(?:[Pp]r?(?:_?\{{([A-Z]+)\}}|_?([A-Z]+))?|([A-Z])) ?\({_INDICES}\|{_INDICES}\)"
)
_CORRELATOR = re.compile(r"(?<![A-Za-z])E(?:_\{([0-9, ]{2,})\}|_([0-9]{2,})|\((\d+,[0-9, ]+)\))")
_SUPERSCRIPT = re.compile(
    r"[A-Z](?:_(?:\d+|\{[^{}]*\})\^\S{1,5}|\d*\^[{(]\(\d+\)[})]|\^(?:\d|[{(]\S{1,9}[})])_)"
)
_DEFINITION = re.compile(r"\A(\s*)(?![A-HJ-RT-Z][0-9]+ *=)[^\W\d]\w*(?:\(\w+\))? *:?=(?=.*[A-Z])")


def plain_symbols(text: str) -> str:
    """Typographic minus signs, brackets, comparisons, fractions and indices, in ASCII."""
    if text.isascii():
        return text
    text = re.sub("[₀-₉]+", lambda match: f"_{{{match[0]}}}", text)
    text = re.sub("[⁰¹²³⁴-⁹⁻⁽⁾]+", lambda match: f"^({match[0]})", text)
    text = re.sub("(?<![0-9])([0-9]+)([¼-¾⅐-⅞])", r"(\1+\2)", text)
    text = re.sub("[¼-¾⅐-⅞]", lambda match: f"({match[0]})", text)
    return unicodedata.normalize("NFKC", text).translate(str.maketrans(_SYMBOLS))


def plain_expression(text: str, one_based: bool | str = False) -> str:
    """A Bell expression in our notation. `one_based` is True, or "settings" for those alone."""
    text = in_capitals(_without_latex(plain_symbols(text.replace("´", "′"))))
    if match := _SUPERSCRIPT.search(text):
        raise InputError(
            f"the superscript in {match[0]} may be a power, an outcome or a party: write "
            "a power as A0^2, a projector as A(a|x), and the parties as A, B, C"
        )
    if match := re.search(r"(?<![\w.])([0-9.]+)E([0-9]+)", text):
        raise InputError(
            f"{match[0]} is ambiguous: write {match[0].lower()} for the number, "
            f"or {match[1]} E{match[2]} for a multiple of the fifth party's observable"
        )
    text = _CORRELATOR.sub(_correlator, text)
    text = re.sub(r"([A-Z])_\{ *(\d+ *\| *\d+) *\}", r"\1(\2)", text)
    text = re.sub(
        r"([A-Z])_\{ *(\d+) *\}(\d?)", lambda m: f"{m[1]}{m[2]}{m[3] and ' ' + m[3]}", text
    )
    text = re.sub(r"([A-Z])_(\d)", r"\1\2", text)
    _require_unpadded(text)
    if one_based:
        observable = r"(?<![A-Za-z])([A-Z])([0-9]{1,18})"
        text = re.sub(observable, lambda m: m[1] + _lowered(m[2], "setting", m[0]), text)
    text = _PROBABILITY.sub(lambda match: _probability(match, one_based), text)
    text = re.sub(r"_\{(\w+)\}", r"_\1", text).replace("{", "(").replace("}", ")")
    text = with_indices(text)
    return re.sub(r"[.,;](\s*)\Z", r"\1", text)


def without_definition(text: str) -> str:
    """The right side of "S = …" or "I3322 = …"."""
    return _DEFINITION.sub(r"\1", text)


def correlator_advice(name: str) -> str:
    """How to write what a textbook means by a name such as E01, with a digit for each party."""
    product = " ".join(map("{}{}".format, ascii_uppercase, name[1:]))
    advice = f"{name} may be a correlator: write E_{{{name[1:]}}} or {product} for that"
    return advice + ", P(a b|x y) for a probability" * (name[0] == "P")


def _require_unpadded(text: str) -> None:
    """Refuse C01, unless A01 or B01 beside it shows that all settings are padded with zeros."""
    names = re.findall(r"(?<![A-Za-z])[A-Z]0[0-9]{1,17}(?![0-9])", without_definition(text))
    if names and min(names)[0] > "B":
        letter, setting = names[0][0], int(names[0][1:])
        raise InputError(
            f"{correlator_advice(names[0])}, or {letter}{setting} for party {letter}'s observable"
        )


def _without_latex(text: str) -> str:
    text = re.sub(r"\\\\|\\[,;:! ()\[\]]|[$&~]", " ", text)
    text = re.sub(r"\\(?:left|right|middle|[bB]igg?[lrm]?)(?![A-Za-z])\.?|\\(?=[{}])", "", text)
    text = re.sub(r"\\([A-Za-z]+)", lambda match: _COMMANDS.get(match[1], match[0]), text)
    for _ in range(_DEEPEST):
        before = text
        for pattern, replacement in _WITH_ARGUMENTS:
            text = pattern.sub(replacement, text)
        if text == before:
            break
    if match := re.search(r"\\[A-Za-z]+", text):
        raise InputError(f"cannot read the LaTeX command {match[0]}: write out sums and symbols")
    return text


def _correlator(match: re.Match[str]) -> str:
    """E(x, y) and E_{xy} are ⟨Ax By⟩."""
    indices = match[1] or match[2] or match[3]
    settings = re.findall(r"\d+" if "," in indices else r"\d", indices)
    if not 2 <= len(settings) <= len(ascii_uppercase):
        return match[0]
    return "<" + " ".join(f"{ascii_uppercase[k]}{x}" for k, x in enumerate(settings)) + ">"


def _probability(match: re.Match[str], one_based: bool | str) -> str:
    """P(00|11), p(+-|0,1), P_A(0|1) and A(0|1), with their indices apart and counted from 0."""
    parties, projector = match[1] or match[2], match[3]
    outcomes, settings = (re.findall(r"[+-]?\d+|[+-]", side) for side in match.group(4, 5))
    if not projector and not (parties and len(parties) == 1):
        if len(outcomes) == 1 and outcomes[0].isdigit():
            outcomes = list(outcomes[0])
        if len(settings) == 1 < len(outcomes):
            settings = list(settings[0])
    signs = {"+": "0", "+1": "0", "-": "1", "-1": "1"}
    signed = [a in signs for a in outcomes]
    unsigned = [*settings, *(a for a in outcomes if a not in signs)]
    if any(signed) != all(signed) or not all(k.isdigit() and len(k) < 19 for k in unsigned):
        raise InputError(f"cannot read {match[0]}: outcomes are all 0, 1, 2, … or all + and -")
    if any(signed):
        outcomes = [signs[a] for a in outcomes]
    elif one_based is True:
        outcomes = [_lowered(a, "outcome", match[0]) for a in outcomes]
    if one_based:
        settings = [_lowered(x, "setting", match[0]) for x in settings]
    if not parties:
        return f"{projector or 'P'}({' '.join(outcomes)}|{' '.join(settings)})"
    if not len(parties) == len(outcomes) == len(settings):
        raise InputError(f"{match[0]} needs one outcome and one setting for each party")
    return "<" + " ".join(map("{}({}|{})".format, parties, outcomes, settings)) + ">"


def _lowered(index: str, kind: str, term: str) -> str:
    if not int(index):
        advice = "use --one-based-settings" if kind == "outcome" else "leave the flag out"
        raise InputError(f"{term} has {kind} 0, but --one-based counts from 1: {advice}")
    return str(int(index) - 1)
