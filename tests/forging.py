"""Changes to a certificate's statement, written as texts."""

from symnpa.verifier.texts import kind_in_terms, statement_in_terms


def restated(document, **change):
    """The file with these keys of its statement replaced."""
    statement = document["statement"]
    if "kind" in document:
        return document | {"statement": statement | kind_in_terms(change)}
    setting = {
        key: statement[key] for key in ("scenario", "operators", "network") if key in statement
    }
    terms = statement_in_terms(setting | change)
    return document | {"statement": statement | {key: terms[key] for key in change}}
