"""Values laid out as text, HTML, LaTeX or CSV. A view turns a value into a Document."""

from importlib import import_module
from typing import Any

from symnpa.report import latex, markup, text
from symnpa.report.document import Document

STYLES = {
    "text": text.to_text,
    "html": markup.to_html,
    "latex": latex.to_latex,
    "csv": markup.to_csv,
}

# The view of each class, by name, so that showing one value does not import every other.
_VIEWS = {
    "Bounds": "bounds:bounds_view",
    "Certificate": "certificates:certificate_view",
    "CharacterTable": "groups:character_view",
    "Comparison": "bounds:comparison_view",
    "Curve": "applications.curves:curve_view",
    "Entropy": "applications.entropy:entropy_view",
    "EntropyStatement": "applications.entropy:statement_view",
    "FidelityStatement": "applications.selftest:fidelity_view",
    "KindCertificate": "applications.certificates:kind_certificate_view",
    "Membership": "applications.membership:membership_view",
    "MultiplicityTable": "relaxations:multiplicity_view",
    "Problem": "problems:stated_view",
    "Realisation": "strategies:realisation_view",
    "Relaxation": "relaxations:relaxation_view",
    "Result": "relaxations:result_view",
    "StateRelation": "squares.relations:relation_view",
    "SelfTest": "applications.selftest:selftest_view",
    "Strategy": "strategies:strategy_view",
    "SymmetryGroup": "groups:group_view",
    "Verification": "certificate_statement:verification_view",
}


def view(value: Any) -> Document:
    if isinstance(value, Document):
        return value
    home = next(_VIEWS[kind.__name__] for kind in type(value).__mro__ if kind.__name__ in _VIEWS)
    module, function = home.split(":")
    return getattr(import_module(f"symnpa.report.{module}"), function)(value)


def render(value: Any, style: str) -> str:
    return STYLES[style](view(value))
