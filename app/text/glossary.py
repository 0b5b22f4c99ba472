"""Each term of the trade that the page uses, with a short explanation."""

from dynamics.messages import Message

GLOSSARY = {
    "portrait": (
        Message("phase portrait"),
        Message("A plot of one population against the other. Each point is a state, and time runs along the curves."),
    ),
    "orbits": (Message("orbit"), Message("The path that the populations follow from one start.")),
    "field": (Message("direction field"), Message("Each arrow shows which way the populations move from that state.")),
    "nullclines": (
        Message("nullcline"),
        Message("Where one population neither grows nor shrinks. Equilibria lie where the nullclines of all cross."),
    ),
    "equilibria": (Message("equilibrium"), Message("A state in which no population changes.")),
    "stable": (Message("stable"), Message("After a small push, the populations come back.")),
    "unstable": (Message("unstable"), Message("After a small push in any direction, the populations move away.")),
    "saddle": (
        Message("saddle"),
        Message("An equilibrium that attracts along some directions and repels along others, like a mountain pass."),
    ),
    "non-hyperbolic": (
        Message("non-hyperbolic"),
        Message("An eigenvalue lies on the edge of the stable region, so the eigenvalues cannot settle the stability."),
    ),
    "node": (Message("node"), Message("Orbits approach or leave this equilibrium without circling it.")),
    "focus": (Message("focus"), Message("Orbits spiral towards or away from this equilibrium.")),
    "centre": (
        Message("centre"),
        Message("To first order, orbits circle this equilibrium, neither nearing nor leaving it."),
    ),
    "sink": (Message("sink"), Message("An equilibrium of a map that attracts everything near it.")),
    "source": (Message("source"), Message("An equilibrium of a map that repels everything near it.")),
    "eigenvalues": (
        Message("eigenvalue"),
        Message(
            "It tells how a small push grows or fades. If all lie in the shaded region, the equilibrium is stable."
        ),
    ),
    "separatrices": (
        Message("separatrix"),
        Message(
            "The thick line is the orbit that runs into a saddle. Starts on its two sides can meet different fates. "
            "The thin lines are the orbits that leave a saddle."
        ),
    ),
    "basins": (
        Message("basin"),
        Message(
            "All the starts that end in the same way. "
            "Its size on screen depends on the window, so it is no chance of survival."
        ),
    ),
    "cycles": (Message("limit cycle"), Message("A closed orbit that its neighbours spiral towards or away from.")),
    "attractors": (
        Message("attractor"),
        Message("What an orbit ends on: a point, a repeating pattern, a curve or chaos."),
    ),
    "lyapunov": (
        Message("Lyapunov exponent"),
        Message(
            "Λ is how fast neighbouring orbits move apart. Below zero they merge, and above zero the motion is chaotic."
        ),
    ),
    "allee": (Message("Allee effect"), Message("A population grows more slowly, or even shrinks, when it is small.")),
    "bistability": (
        Message("bistability"),
        Message("Two outcomes are stable at once, and the start decides between them."),
    ),
    "diagram": (
        Message("bifurcation diagram"),
        Message("The equilibria and cycles at every value of one parameter: stable ones solid, unstable ones dashed."),
    ),
    "fold": (Message("fold"), Message("Two equilibria meet and vanish. If one was stable, this is a tipping point.")),
    "transcritical": (
        Message("transcritical"),
        Message("Two equilibria cross and trade stability, often just as a species becomes able to survive."),
    ),
    "pitchfork": (Message("pitchfork"), Message("One equilibrium changes stability as two others branch from it.")),
    "hopf": (
        Message("Hopf"),
        Message("An equilibrium changes stability as swings around it stop fading and start to grow."),
    ),
    "flip": (Message("flip"), Message("An equilibrium of a map gives way to jumping between two values.")),
    "neimark-sacker": (
        Message("Neimark–Sacker"),
        Message("A map's Hopf point: the steps begin to circle the equilibrium on a closed curve."),
    ),
    "homoclinic": (
        Message("homoclinic"),
        Message("An orbit leaves a saddle and returns to it. A cycle is born or ends there."),
    ),
    "heteroclinic": (
        Message("heteroclinic"),
        Message("An orbit runs from one saddle exactly to another. A cycle that grows into such a loop ends there."),
    ),
    "cycle-fold": (Message("cycle fold"), Message("A stable and an unstable cycle meet and vanish.")),
    "regimes": (
        Message("regime map"),
        Message("Which species can persist, and how, for every pair of values of two parameters."),
    ),
    "caputo": (
        Message("Caputo derivative"),
        Message(
            "A derivative of order between 0 and 1. It gives a system memory: its whole past shapes its next move."
        ),
    ),
}
