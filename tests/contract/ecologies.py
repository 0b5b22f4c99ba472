"""Seeded random ecological models. Each has a parameter `p` to vary, and a start."""

import numpy as np

import dynamics

GROWTH = [
    "r*(1 - u/p)",
    "r*(1 - u/p)*(u/A - 1)/4",
    "r*(1 - u/p)*u/(u + A)",
    "r/(1 + k*v) - r*u/p - 0.05",
    "r*(1 - u/p) - h/(A + u)",
]
RESPONSE = ["a", "a/(b + u)", "a*u/(b^2 + u^2)", "a/(b + u^2/4)", "a/(b + u + k*v)", "a/((b + u)*(1 + k*v))"]
"""Prey eaten for each prey and each predator."""
PREDATOR = ["e*u*{f} - d", "e*u*{f} - d - 0.1*k*v", "3*d*(1 - v/(u + A))", "e*u*{f}*v/(v + h) - d"]
RANGES = dict(r=(0.5, 3), p=(2, 12), A=(0.1, 1), k=(0.05, 1), h=(0.02, 0.3), a=(0.5, 2), b=(0.4, 2), e=(0.3, 0.9))
RANGES |= dict(d=(0.05, 0.4))


def _model(random, rates, ranges, head="{x}' = {x}*({g})", units=(1, 1, 1), pace=1):
    """`rates` are per capita, in the scaled variables u, v and w."""
    names, units = "xyz"[: len(rates)], units[: len(rates)]
    lines = [f"{scaled} = {name}/{unit:.3g}" for scaled, name, unit in zip("uvw", names, units, strict=False)]
    lines += [head.format(x=name, g=f"{pace:.3g}*({rate})") for name, rate in zip(names, rates, strict=True)]
    lines.append(
        "par " + ", ".join(f"{name}={np.exp(random.uniform(*np.log(ends))):.4g}" for name, ends in ranges.items())
    )
    lines.append(
        "init " + ", ".join(f"{n}={unit * random.uniform(0.3, 2.5):.4g}" for n, unit in zip(names, units, strict=True))
    )
    return dynamics.parse("\n".join(lines))


def _pair(random):
    response = random.choice(RESPONSE)
    return [f"{random.choice(GROWTH)} - v*{response}", random.choice(PREDATOR).format(f=response)]


def plain(random):
    return _model(random, _pair(random), RANGES)


def real_units(random):
    return _model(random, _pair(random), RANGES, units=10 ** random.uniform(-4, 9, 2), pace=10 ** random.uniform(-5, 4))


def food_chain(random):
    prey, predator = _pair(random)
    top = [prey, f"{predator} - 0.3*c*w/(1 + v)", "c*(0.3*v/(1 + v) - m)"]
    return _model(random, top, RANGES | dict(c=(0.1, 1), m=(0.02, 0.2)))


def discrete(random):
    return _model(random, _pair(random), RANGES, head="{x}(t+1) = {x}*exp({g})", pace=random.uniform(0.2, 1.2))


def deep_troughs(random):
    rates = [f"{random.choice([GROWTH[0], GROWTH[2]])} - v*a/(b + u)", "e*u*a/(b + u) - d"]
    return _model(random, rates, RANGES | dict(p=(5, 100), d=(0.03, 0.2)))


def weak_damping(random):
    if random.random() < 0.5:
        return _model(random, ["r*(1 - u/p) - a*v", "e*a*u - d"], RANGES | dict(p=(1e2, 1e5)))
    birth, recovery = 10 ** random.uniform(-2.3, -1), 10 ** random.uniform(1, 2.3)
    return dynamics.parse(
        "S' = m - p*S*I - m*S; I' = p*S*I - (g + m)*I; init S=0.99, I=0.01\n"
        f"par m={birth:.3g}, g={recovery:.3g}, p={recovery * random.uniform(1.5, 18):.4g}"
    )


def near_threshold(random):
    while True:
        model = (plain, plain, discrete, food_chain)[random.integers(4)](random)
        if points := dynamics.bifurcations(model, "p", 1, 15, cycles=len(model.variables) == 2).points:
            value = points[random.integers(len(points))].value
            return model.at(p=value * (1 + random.choice([-1, 1]) * 10 ** random.uniform(-4, -2)))


FAMILIES = (plain, near_threshold, weak_damping, deep_troughs, real_units, food_chain, discrete)


def random_model(seed):
    return FAMILIES[seed % len(FAMILIES)](np.random.default_rng(seed))
