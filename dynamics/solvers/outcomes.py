"""The messages for an orbit that stopped early, shared by all solvers."""

from dynamics.messages import Message
from dynamics.orbit import Outcome


def explain(outcome: Outcome, name: str, time: float) -> str:
    """Why the orbit ends at `time`. `name` is the variable at fault, where there is one."""
    match outcome:
        case Outcome.DIVERGED:
            return Message(
                "{name} grows beyond all bounds at t = {time:.6g}, so the orbit stops.", name=name, time=time
            )
        case Outcome.COLLAPSED:
            return Message(
                "{name} reaches 0 at t = {time:.6g}. A population cannot be negative, so the orbit stops. "
                "If {name} is no population, add “domain real” to the model.",
                name=name,
                time=time,
            )
        case Outcome.UNDEFINED if time == 0:
            return Message(
                "The equation for {name} is undefined at this start, as with a division by 0. Try another start.",
                name=name,
            )
        case Outcome.UNDEFINED:
            return Message(
                "The equation for {name} becomes undefined at t = {time:.6g}, as with a division by 0 "
                "or the root of a negative number, so the orbit stops.",
                name=name,
                time=time,
            )
        case Outcome.TOO_MUCH_WORK:
            return Message(
                "This orbit takes too much work and stops at t = {time:.6g}. Try a shorter time span.", time=time
            )
    return ""


def too_large(name: str, time: float) -> str:
    """For an orbit that diverged by leaving the range of floating point, as steady growth does in the end."""
    return Message("{name} grows too large to compute after t = {time:.6g}, so the orbit stops.", name=name, time=time)


def thinned(stride: int) -> str:
    return Message(
        "This orbit is so long that only one point in {stride} is kept, and the lines between them may cut "
        "corners. Try a shorter time span.",
        stride=stride,
    )
