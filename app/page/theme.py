"""Language, theme and size: the link's choice, or else the browser's."""

from app import limits
from app.figures.style import PALETTES, Style
from app.server.requests import Screen
from app.state.view import View
from app.text.translation import LANGUAGES, words

_PRESENTER_SCALE = 1.45


def theme_for(view: View, screen: Screen) -> str:
    return view.display.theme or ("dark" if screen.dark else "light")


def style_for(view: View, screen: Screen) -> Style:
    spoken = (tag.partition("-")[0].lower() for tag in screen.languages)
    language = view.display.language or next((code for code in spoken if code in LANGUAGES), "en")
    sizes = {
        graph: (min(width, limits.PLOT_PIXELS), min(height, limits.PLOT_PIXELS))
        for graph, (width, height) in screen.sizes.items()
        if width and height
    }
    scale = _PRESENTER_SCALE if view.display.present else 1.0
    return Style(words(language), PALETTES[theme_for(view, screen)], scale, sizes, screen.touch)
