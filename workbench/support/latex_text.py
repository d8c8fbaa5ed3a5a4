"""Plain text as LaTeX, in ASCII, that pdflatex sets without any package."""

import re
import unicodedata

from pylatexenc.latexencode import unicode_to_latex

from workbench.errors import printable
from workbench.support.text import some_characters

_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    # At the start of a row, these would be read as options of the line break before it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "<": "$<$",
    ">": "$>$",
    # Those of our own texts are written as an author would, since they will be read and edited.
    "–": "--",
    "…": r"\dots{}",
    "γ": r"$\gamma$",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    "−": "$-$",
    "·": r"$\cdot$",
    "≤": r"$\le$",
    "±": r"$\pm$",
}

# LaTeX has these only in the font encoding T1.
_IN_T1 = "«»ÐÞðþĄąĐđĘęĮįŊŋŲų‚„‹›"
# pylatexenc knows more, but does not say which of its commands need a package. These need none.
_SETTABLE = re.compile(
    f"[ -~{_IN_T1}"
    "¡-¬®-·¹-ňŊ-ž"
    "Α-ΡΣ-Ωα-ωϑϕϖϱϵ"
    "–—‖‘’“”†‡•…‰′″€™ℓℏ"
    "⁰ⁱ⁴-ⁿ₀-₎"
    "←-↙↦⇐-⇕"
    "∀∂∃∆∇∈∉∋∏∑−∓∗∘√∝∞∠∣∥∧∨∩∪∫∼≃≅≈≠≡≤≥≪≫≺≻⊂⊃⊆⊇⊕⊖⊗⊙⊥⋅⋆⋯⌈⌉⌊⌋⟨⟩△▽○"
    "]"
)


def latex_text(text: str) -> str:
    r"""LaTeX that sets the text as it is, or as `settable` makes it.

    >>> print(latex_text("λ ≥ 2, 95%"))
    {\ensuremath{\lambda}} {\ensuremath{\geq}} 2, 95\%
    """
    # Two hyphens must not become a dash.
    pieces = re.split("(?<=-)(?=[-–])", settable(text))
    escaped = ["".join(map(_latex_character, piece)) for piece in pieces]
    return "{}".join(escaped)


def _latex_character(character: str) -> str:
    if character in _ESCAPES or character.isascii():
        return _ESCAPES.get(character, character)
    command = unicode_to_latex(character, replacement_latex_protection="none")
    if character in _IN_T1:
        command = rf"\fontencoding{{T1}}\selectfont{command}"
    return f"{{{command}}}"


def settable(text: str) -> str:
    """The text with a code in place of each character that cannot be set.

    >>> settable("α and 中")
    'α and <U+4E2D>'
    """
    if text.isascii():
        return printable(text)
    return "".join(
        character if _SETTABLE.match(character) else f"<U+{ord(character):04X}>" for character in _shown(text)
    )


def unsettable(text: str) -> set[str]:
    """The characters of a text that cannot be set."""
    return {character for character in _shown(text) if not _SETTABLE.match(character)}


def unsettable_notice(characters: set[str]) -> str:
    """What the user is told of such characters."""
    return (
        f"pdflatex cannot set {some_characters(characters)} without further packages, "
        "so the .tex files show their codes; choose other labels or names"
    )


def _shown(text: str) -> str:
    """With each letter and its accents as one character; macOS writes them apart in the names of files."""
    return unicodedata.normalize("NFC", printable(text))
