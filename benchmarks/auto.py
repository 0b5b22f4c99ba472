"""AUTO-07p as a peer: a model's equations and exact derivatives in Fortran, compiled and run with no Python between."""

import os
import subprocess
from pathlib import Path

import numpy as np

from dynamics.kernels import opcodes as op
from dynamics.language.derivatives import jacobian

LIBRARY = Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p")) / "lib"
LABELS = {1: "BP", 2: "LP", 3: "HB", 7: "PD", 8: "TR"}
_FORTRAN = {op.ADD: "{}+{}", op.SUB: "{}-{}", op.MUL: "{}*{}", op.DIV: "{}/{}", op.POWI: "{}**nint({})"}
_FORTRAN |= {op.POW: "{}**{}", op.NEG: "-{}", op.EXP: "exp({})", op.LOG: "log({})", op.SQRT: "sqrt({})"}
_SOURCE = """
subroutine func(ndim,u,icp,par,ijac,f,dfdu,dfdp)
implicit double precision (a-h,o-z)
dimension u(ndim),icp(*),par(*),f(ndim),dfdu(ndim,ndim),dfdp(ndim,*)
{rates}
if (ijac==0) return
{slopes}
end
subroutine pvls(ndim,u,par)
double precision u(ndim),par(*)
par(2)=minval(u)
end
""" + "".join(f"subroutine {name}\nend\n" for name in ("stpnt", "bcnd", "icnd", "fopt"))


class Auto:
    """PAR(1) is the parameter. PAR(2) is the least population, so that a run stops where it leaves the domain."""

    def __init__(self, model, parameter, folder):
        self.model, self.folder = model, Path(folder)
        (self.folder / "model.f90").write_text(_source(model, parameter))
        objects = sorted(map(str, LIBRARY.glob("*.o")))
        subprocess.run(["gfortran", "-O2", "-fopenmp", "model.f90", *objects, "-o", "model"], cwd=folder, check=True)

    def run(self, state, value, end, step, most_steps=5000):
        """Follow the branch through a state from `value` towards `end`, with steps of at most `step`."""
        start = ", ".join(f"{place}: {x!r}" for place, x in enumerate(map(float, state), 1))
        behind = value - 1e-6 * (end - value)
        (self.folder / "fort.2").write_text(
            f"NDIM={len(state)}, IPS={-1 if self.model.kind.discrete else 1}, IRS=0, ILP=1, ISP=2, ICP=[1, 2], JAC=1\n"
            f"NMX={most_steps}, NPR=0, MXBF=0, IID=0, EPSL=1e-9, EPSU=1e-9, EPSS=1e-8, ITMX=20\n"
            f"DS={np.sign(end - value) * step / 10}, DSMIN=1e-9, DSMAX={step}, IADS=1\n"
            f"U={{{start}}}\nPAR={{1: {value!r}}}\nUZSTOP={{1: [{behind!r}, {end!r}], 2: -1e-4}}\n"
        )
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run(["./model"], cwd=self.folder, env={"OMP_NUM_THREADS": "1"}, check=True, **quiet)

    def last_branch(self):
        """One row for each point: its type, the parameter's value, then the state."""
        rows = [line.split() for line in (self.folder / "fort.7").read_text().splitlines()]
        size = len(self.model.variables)
        return np.array([[row[2], row[4], *row[6 : 6 + size]] for row in rows if row and row[0] != "0"], dtype=float)


def _source(model, parameter):
    graph, rates, size = model.system.graph, model.system.rates, len(model.variables)
    slopes = jacobian(graph, rates, (*model.variables, parameter))
    names = {name: _number(value) for name, value in model.values.items()} | {parameter: "par(1)"}
    names |= {name: f"u({place})" for place, name in enumerate(model.variables, 1)}

    def assignment(index):
        node = graph[index]
        if node.op < 0:
            return f"v{index}={names[node.name] if node.op == op.SYMBOL else _number(node.value)}"
        return f"v{index}=" + _FORTRAN[node.op].format(f"v{node.a}", f"v{node.b}")

    first = graph.reachable(rates)
    values = [*map(assignment, first), *(f"f({row})=v{node}" for row, node in enumerate(rates, 1))]
    derivatives = [assignment(index) for index in graph.reachable(slopes) if index not in first]
    for place, node in enumerate(slopes):
        row, column = divmod(place, size + 1)
        derivatives.append(f"dfdu({row + 1},{column + 1})=v{node}" if column < size else f"dfdp({row + 1},1)=v{node}")
    return _SOURCE.format(rates="\n".join(values), slopes="\n".join(derivatives))


def _number(value):
    return f"{value:.17e}".replace("e", "d")
