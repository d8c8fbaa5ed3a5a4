"""Characters that a figure's font lacks, such as those of a Chinese label."""

from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from workbench.support.text import some_characters

# This font has a box for every character.
_PLACEHOLDER_FONT = "Last Resort"


def add_fallback_fonts(figure: Figure) -> set[str]:
    """Give each text the installed fonts that it needs. Returns the characters that none has."""
    lacking = set()
    for text in figure.findobj(Text):
        for character in sorted(set(text.get_text())):
            if character.isascii() or any(_has(family, character) for family in text.get_fontfamily()):
                continue
            fallback = _family_with(character)
            if fallback:
                text.set_fontfamily([*text.get_fontfamily(), fallback])
            else:
                lacking.add(character)
    return lacking


def lacking_notice(characters: set[str]) -> str:
    """What the user is told of characters that no font has."""
    return (
        f"no installed TrueType font has {some_characters(characters)}, so figures show boxes there; "
        "install one, or choose other labels or names"
    )


def _has(family: str, character: str) -> bool:
    file = font_manager.findfont(font_manager.FontProperties(family=[family]))
    return font_manager.get_font(file).get_char_index(ord(character)) != 0


@cache
def _family_with(character: str) -> str | None:
    """The first by name, so that a figure is the same each time. Only TrueType can be embedded as we do."""
    upright = [font for font in font_manager.fontManager.ttflist if font.style == "normal"]
    families = {font.name for font in upright if font.fname.lower().endswith((".ttf", ".ttc"))}
    for family in sorted(families):
        if not family.startswith(_PLACEHOLDER_FONT) and _has(family, character):
            return family
    return None
