"""The parts that a predator-prey model is built from. The prey is x and the predator y."""

from dataclasses import dataclass

from dynamics.messages import Message


@dataclass(frozen=True)
class Constant:
    """A parameter that a term introduces."""

    name: str
    value: float
    range: tuple[float, float]
    meaning: str
    condition: str = "{} >= 0"


@dataclass(frozen=True)
class Option:
    """In a `formula`, {prey} stands for the prey within the predator's reach and {eaten} for the prey it eats."""

    id: str
    title: Message
    formula: str = ""
    constants: tuple[Constant, ...] = ()
    split: str = ""
    """The same prey growth with its births set apart, where it has losses too. {births} marks where fear divides."""


@dataclass(frozen=True)
class Slot:
    """One choice to make. The first option is the default."""

    id: str
    title: Message
    options: tuple[Option, ...]


_POSITIVE = "{} > 0"
_NONE = Option("none", Message("None"))
_RATE = Constant("r", 1, (0, 3), "prey growth rate")
_CAPACITY = Constant("K", 10, (1, 30), "carrying capacity", _POSITIVE)
_HALF = Constant("b", 6, (0.5, 15), "half-saturation", _POSITIVE)
_INTERFERENCE = Constant("g", 1, (0.05, 5), "predator interference", _POSITIVE)
_PREDATOR_RATE = Constant("s", 0.5, (0, 1.5), "predator growth rate")

# `build` finds the value and range of these, so that the model has a coexistence equilibrium.
ATTACK = Constant("a", 1, (0, 1), "predation")
DEATH = Constant("d", 1, (0, 1), "predator death")
CROWDING = Constant("q", 1, (0, 1), "predator crowding")

GROWTH = Slot(
    "growth",
    Message("Prey growth"),
    (
        Option("logistic", Message("Logistic"), "r*x*(1 - x/K)", (_RATE, _CAPACITY), "r*x*(1{births} - x/K)"),
        Option(
            "exponential", Message("Exponential"), "r*x", (Constant("r", 0.5, (0, 2), _RATE.meaning),), "r*x{births}"
        ),
        Option(
            "weak-allee",
            Message("Weak Allee effect"),
            "r*x*(1 - x/K)*x/(x + A)",
            (_RATE, _CAPACITY, Constant("A", 2, (0.1, 20), "prey density that halves its growth", _POSITIVE)),
            "r*x*(1{births} - x/K)*x/(x + A)",
        ),
        # Below the threshold these two are negative, so dividing them whole would let fear slow the decline.
        Option(
            "strong-allee",
            Message("Strong Allee effect"),
            "r*x*(1 - x/K)*(x/A - 1)",
            (
                Constant("r", 0.2, (0, 1), _RATE.meaning),
                _CAPACITY,
                Constant("A", 1, (0.2, 8), "Allee threshold", _POSITIVE),
            ),
            "r*x*((1/A + 1/K)*x{births} - 1 - x^2/(A*K))",
        ),
        Option(
            "additive-allee",
            Message("Additive Allee effect"),
            "r*x*(1 - x/K) - w*x/(x + A)",
            (
                _RATE,
                _CAPACITY,
                Constant("w", 0.5, (0, 3), "Allee effect (strong above r*A)"),
                Constant("A", 0.3, (0.1, 3), "prey density that halves the Allee effect", _POSITIVE),
            ),
            "r*x*(1{births} - x/K) - w*x/(x + A)",
        ),
        Option(
            "double-allee",
            Message("Double Allee effect"),
            "r*x*(1 - x/K)*(x - A)/(x + theta)",
            (
                Constant("r", 1.5, (0, 4), _RATE.meaning),
                _CAPACITY,
                Constant("A", 1, (-0.9, 8), "Allee threshold (strong above 0)", "{} > -min(theta, K)"),
                Constant("theta", 2, (1, 10), "second Allee effect", _POSITIVE),
            ),
            "r*x*((1 + A/K)*x{births} - A - x^2/K)/(x + theta)",
        ),
    ),
)

FEAR = Slot(
    "fear",
    Message("Fear"),
    (
        _NONE,
        Option("births", Message("Fewer births"), "/(1 + f*y)", (Constant("f", 0.05, (0, 1), "fear level"),)),
    ),
)

REFUGE = Slot(
    "refuge",
    Message("Refuge"),
    (
        _NONE,
        Option(
            "share",
            Message("A share of the prey"),
            "(1 - m)*x",
            (Constant("m", 0.3, (0, 0.95), "share of prey in refuge", "0 <= {} < 1"),),
        ),
    ),
)

RESPONSE = Slot(
    "response",
    Message("Functional response"),
    (
        Option("holling-1", Message("Holling I"), "a*{prey}*y", (ATTACK,)),
        Option("holling-2", Message("Holling II"), "a*{prey}*y/(b + {prey})", (ATTACK, _HALF)),
        Option("holling-3", Message("Holling III"), "a*{prey}^2*y/(b^2 + {prey}^2)", (ATTACK, _HALF)),
        Option(
            "holling-4",
            Message("Holling IV"),
            "a*{prey}*y/(b + {prey} + g*{prey}^2)",
            (
                ATTACK,
                Constant("b", 15, (0.5, 30), _HALF.meaning, _POSITIVE),
                Constant("g", 0.04, (0, 1), "group defence"),
            ),
        ),
        Option(
            "beddington-deangelis",
            Message("Beddington–DeAngelis"),
            "a*{prey}*y/(b + {prey} + g*y)",
            (ATTACK, _HALF, Constant("g", 1, (0, 5), _INTERFERENCE.meaning)),
        ),
        Option("ratio-dependent", Message("Ratio-dependent"), "a*{prey}*y/({prey} + g*y)", (ATTACK, _INTERFERENCE)),
    ),
)

PREDATOR = Slot(
    "predator",
    Message("Predator"),
    (
        Option(
            "conversion",
            Message("Converts what it eats"),
            "c*{eaten} - d*y",
            (Constant("c", 0.7, (0, 1.5), "conversion"), DEATH),
        ),
        Option("leslie-gower", Message("Leslie–Gower"), "y*(s - q*y/{prey})", (_PREDATOR_RATE, CROWDING)),
        Option(
            "modified-leslie-gower",
            Message("Modified Leslie–Gower"),
            "y*(s - q*y/({prey} + k))",
            (_PREDATOR_RATE, CROWDING, Constant("k", 2, (0.1, 10), "predator's support without prey", _POSITIVE)),
        ),
    ),
)

PREDATOR_ALLEE = Slot(
    "predator-allee",
    Message("Allee effect in the predator"),
    (
        _NONE,
        Option(
            "additive",
            Message("Additive"),
            "u*y/(y + B)",
            (
                Constant("u", 0.04, (0, 0.8), "predator's Allee effect"),
                Constant("B", 1, (0.1, 3), "predator density that halves its Allee effect", _POSITIVE),
            ),
        ),
    ),
)


def _harvests(variable: str, index: int, species: str, effort: float, catch: float, most: float) -> tuple[Option, ...]:
    """The ways to harvest one species. `most` is about its maximum sustainable yield."""
    rate, amount, half = f"E{index}", f"H{index}", f"G{index}"
    return (
        _NONE,
        Option(
            "linear",
            Message("Linear"),
            f"{rate}*{variable}",
            (Constant(rate, effort, (0, 20 * effort), f"harvesting effort on the {species}"),),
        ),
        Option("constant", Message("Constant"), amount, (Constant(amount, catch, (0, most), f"{species} harvest"),)),
        Option(
            "saturating",
            Message("Saturating"),
            f"{amount}*{variable}/({variable} + {half})",
            (
                Constant(amount, catch, (0, 1.5 * most), f"largest {species} harvest"),
                Constant(half, 1, (0.1, 5), f"{species} density that halves the harvest", _POSITIVE),
            ),
        ),
    )


PREY_HARVEST = Slot("prey-harvest", Message("Harvesting of the prey"), _harvests("x", 1, "prey", 0.05, 0.3, 3))
PREDATOR_HARVEST = Slot(
    "predator-harvest", Message("Harvesting of the predator"), _harvests("y", 2, "predator", 0.02, 0.02, 0.4)
)

SLOTS = (GROWTH, FEAR, REFUGE, RESPONSE, PREDATOR, PREDATOR_ALLEE, PREY_HARVEST, PREDATOR_HARVEST)
