"""The words of a step, from its parts."""

import re

from app.lessons.content import Choice, Prose, StepText, TaskText
from app.lessons.outline import Mistakes, Part
from app.lessons.prose import Typesetter

_CHOICE = re.compile(r" {0,3}[-*+]\s+\[\s*([xX]?)\s*\]\s+(\S.*)")
_RANK = {"opening": 0, "predict": 1, "try": 2, "explain": 3, "task": 4, "hint": 4, "solved": 4, "summary": 5}


def step_text(parts: list[Part], typesetter: Typesetter, mistakes: Mistakes) -> StepText:
    def prose(part: Part | None) -> Prose | None:
        return typesetter.prose(part.lines, part.line + 1) if part else None

    single: dict[str, Part] = {}
    tasks: list[list[Part]] = []
    for before, part in zip([parts[0], *parts], parts, strict=False):
        if part.kind != "opening" and not "".join(part.lines).strip():
            mistakes.add("There is no text under this heading.", part.line)
        if "summary" in single:
            mistakes.add("This part is out of place. The Summary comes last in its step.", part.line)
        elif part.kind == "task":
            tasks.append([part])
        elif part.kind in ("hint", "solved") and tasks:
            tasks[-1].append(part)
        elif part.kind in ("hint", "solved") or part.kind in single or _RANK[part.kind] < _RANK[before.kind]:
            order = "Predict, Try and Explain, each at most once, then each Task with its Hints and Solved"
            mistakes.add(f"This part is out of place. The order is {order}.", part.line)
        else:
            single[part.kind] = part

    def task_text(task: Part, *others: Part) -> TaskText | None:
        text = prose(task)
        hints = tuple(filter(None, (prose(part) for part in others if part.kind == "hint")))
        solved = [part for part in others if part.kind == "solved"]
        for extra in solved[1:]:
            mistakes.add("A task has only one Solved.", extra.line)
        return TaskText(text, hints, prose(solved[0] if solved else None)) if text else None

    question, choices = _prediction(single["predict"], typesetter, mistakes) if "predict" in single else (None, ())
    opening, trial, explanation = (prose(single.get(kind)) for kind in ("opening", "try", "explain"))
    task_texts = tuple(filter(None, (task_text(*task) for task in tasks)))
    return StepText(
        parts[0].title, opening, question, choices, trial, explanation, task_texts, prose(single.get("summary"))
    )


def _prediction(part: Part, typesetter: Typesetter, mistakes: Mistakes) -> tuple[Prose | None, tuple[Choice, ...]]:
    heads = [(index, found) for index, line in enumerate(part.lines) if (found := _CHOICE.match(line))]
    ends = [*(index for index, _ in heads), len(part.lines)]
    question = typesetter.prose(part.lines[: ends[0]], part.line + 1)
    if heads and not question:
        mistakes.add("Write the question above its choices.", part.line)
    if len(heads) == 1:
        mistakes.add("A question needs at least two choices, or none for a free answer.", part.line + 1 + ends[0])
    choices = []
    for (index, head), end in zip(heads, ends[1:], strict=True):
        lines, line = [head[2], *(text.strip() for text in part.lines[index + 1 : end])], part.line + 1 + index
        quoted = next((offset for offset, text in enumerate(lines) if offset and text.startswith(">")), len(lines))
        reply = typesetter.prose([text.removeprefix(">") for text in lines[quoted:]], line + quoted)
        if text := typesetter.prose(lines[:quoted], line, label=True):
            choices.append(Choice(text, bool(head[1]), reply))
    return question, tuple(choices)
