"""The panels that speak of where the orbits end: the headline and the list of orbits."""

from app.page.markup import rendered
from app.page.scene import Scene
from app.text.names import pin_label
from app.text.numerals import short
from app.text.translation import Words
from app.text.verdict import Ends, orbit_clause, verdict


def long_run_panels(scene: Scene, ends: Ends, _: Words) -> dict[str, str]:
    rows, pins = tuple(_orbit_rows(scene, ends, _)), tuple(_pin_labels(scene, _))
    return {
        "verdict": rendered(_, "results", "verdict", *verdict(scene, _, ends)),
        "orbit-list": rendered(_, "results", "orbit_list", rows, pins),
    }


def _orbit_rows(scene: Scene, ends: Ends, _: Words) -> list[tuple[str, str, str, str]]:
    return [
        (
            ", ".join(short(value, 4) for value in start),
            end.kind if end else "",
            orbit_clause(scene.model, orbit, end, _),
            _(orbit.message or (end.notes[0] if end and not end.complete else "")),
        )
        for start, orbit, end in zip(scene.view.starts, scene.orbits, ends, strict=True)
    ]


def _pin_labels(scene: Scene, _: Words) -> list[tuple[str, str]]:
    return [
        (pin_label(pin.model, scene.model, _), next((_(orbit.message) for orbit in orbits if orbit.message), ""))
        for pin, orbits in zip(scene.view.pins, scene.ghosts, strict=True)
    ]
