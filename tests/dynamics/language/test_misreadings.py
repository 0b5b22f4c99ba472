"""Texts that invite a silent misreading, each against the same model written plainly. `|` separates lines."""

import itertools
import random

import pytest

import dynamics
from dynamics.building import switch_time
from dynamics.files import read_model


def parsed(text):
    return dynamics.parse(text.replace("|", "\n"))


def meaning(text):
    model = parsed(text)
    return model.system.source.equations, model.values, model.start


RIGHT_VALUES = {
    # x(3 − x − y), y(x − 1): at (1, 2) the trace is −1 and the determinant 2.
    "dhare = hare*(3 - hare - L)|dL = L*(hare - 1)": {(0, 0): "saddle", (1, 2): "stable", (3, 0): "saddle"},
    "hare = 2|dhare = hare*(3 - hare - L)|dL = L*(hare - 1)": {(0, 0): "saddle", (1, 2): "stable", (3, 0): "saddle"},
    "dx/dt = x*(3 - x - y)|dydt = y*(x - 1)": {(0, 0): "saddle", (1, 2): "stable", (3, 0): "saddle"},
    # The multipliers are 2.5 and −0.5.
    "N t + 1 = 2.5 N t ( 1 − N t )": {(0,): "unstable", (0.6,): "stable"},
    "dx/dt = ax - bxy|dy/dt = cxy - my": {(0, 0): "saddle", (1, 1): "non-hyperbolic"},
}


@pytest.mark.parametrize("text", RIGHT_VALUES)
def test_the_equilibria_are_those_found_by_hand(text):
    found = {tuple(round(x, 9) for x in e.state.values()): e.stability for e in dynamics.equilibria(parsed(text))}
    assert found == RIGHT_VALUES[text]


SPELLINGS = ("{}'", "d{}/dt", "d{}dt", "d{}_dt", "{}dot", "{}_dot", "d{}", "d_{}", "{}prime")


@pytest.mark.parametrize("names", [("x", "y"), ("hare", "L"), ("prey", "pred"), ("N1", "N2")])
def test_no_mixture_of_spellings_loses_an_equation(names):
    u, v = names
    rights = f"{u}*(3 - {u} - {v})", f"{v}*({u} - 1)"
    plain = meaning(f"{u}' = {rights[0]}|{v}' = {rights[1]}")
    for first, second in itertools.product(SPELLINGS, repeat=2):
        assert meaning(f"{first.format(u)} = {rights[0]}|{second.format(v)} = {rights[1]}") == plain, (first, second)


SAME = {
    "dPrey = prey*(1 - L)|dL = L*(prey - 1)": "prey' = prey*(1 - L)|L' = L*(prey - 1)",
    "S' = -S*I|I' = S*I - I|dR = I": "S' = -S*I|I' = S*I - I|R' = I",
    "dI = -I|drecovered = I|init recovered=0": "I' = -I|recovered' = I|init recovered=0",
    "x' = -x*y|ydot = x - y|y = 2": "x' = -x*y|y' = x - y|init y=2",
    "hare = 2|init L=1|dhare = -hare*L|dL = hare": "hare' = -hare*L|L' = hare|init L=1, hare=2",
    "x' = rx(t) - axy(1 - y)|y' = ryexp(-x)": "x' = r*x - a*x*y*(1 - y)|y' = r*y*exp(-x)",
    "dx = x*y|dy = 1": "x' = x*y|y' = 1",
    "x n + 1 = r x n (1 − x n)": "x(t+1) = r*x*(1 - x)",
    "H t + 1 = R H t exp(−aP t)|P t + 1 = H tP t": "H(t+1) = R*H*exp(-a*P)|P(t+1) = H*P",
    "N t+1 = rN t/(N t + 1) + sin(w t)": "N(t+1) = r*N/(N + 1) + sin(w*t)",
    "xn+1 = rxn(1 − xn)": "x(t+1) = r*x*(1 - x)",
    "x' = rx(1 - x/K) - qEx - axy|y' = eaxy - dy": "x' = r*x*(1 - x/K) - q*E*x - a*x*y|y' = e*a*x*y - d*y",
    "S' = mu - betaSI|I' = betaSI - gammaI": "S' = mu - beta*S*I|I' = beta*S*I - gamma*I",
    "x1' = r1x1 - a12x1x2|x2' = -x2": "x1' = r1*x1 - a12*x1*x2|x2' = -x2",
    "x' = a*x - bxy|y' = 0.5*bxy - y": "x' = a*x - b*x*y|y' = 0.5*b*x*y - y",
    "N(t+1) = RNe^(-aN)": "N(t+1) = R*N*exp(-a*N)",
    "R' = R - RW|W' = RW - dW": "R' = R - R*W|W' = R*W - d*W",
}


@pytest.mark.parametrize("text", SAME)
def test_a_text_means_what_its_writer_meant(text):
    assert meaning(text) == meaning(SAME[text])


def test_random_terms_mean_the_same_without_their_signs():
    choose = random.Random(8)
    for _ in range(100):
        terms = [[*choose.sample("abcgqrE", choose.randint(1, 2)), *choose.choice(["x", "y", "xy"])] for _ in range(4)]
        joined, starred = ("x' = {} - {}|y' = {} - {}".format(*map(sign.join, terms)) for sign in ("", "*"))
        assert meaning(joined) == meaning(starred), joined


KEPT = {
    "x' = xmax - x + flux - Kmax|y' = prey - decay + K_y + y0": "xmax flux Kmax prey decay K_y y0",
    "x' = r*x*(1 - x/Kx) - Hx": "r Kx Hx",
    "x' = rx x (1 - x/Kx)": "rx Kx",
    "x' = Ix - x|require Ix > 0": "Ix",
    "x' = -axy*x*y|y' = -y": "axy",
    "u' = mu - nu u": "mu nu",
    "x' = x*(1 - x/Kprime)|Kprime = K*(1 - m)": "K m",
    "x' = -death*x|death = d*x": "d",
    "x' = x*(1 - x/K)|K = 2|dK = 0.1*K": "K",
    "x' = x*y|dy = x*y|par y=2": "y",
    "x' = -x + s*dW|dW = 0.1": "dW s",
    "x' = -x + s*dW/dt|dW = 0.1|dt = 1": "dW dt s",
    "x' = noise - x|noise = 0.1": "noise",
    "x' = 1 - d B x - d_B": "d B d_B",
    "x(t+1) = x + dt*(r*x - dr*x)": "dt r dr",
}


@pytest.mark.parametrize("text", KEPT)
def test_a_name_stays_a_parameter_also_when_the_text_is_rewritten(text):
    assert list(parsed(text).parameters) == KEPT[text].split()
    rewritten = dynamics.parse(switch_time(parsed(text).text, "caputo")) if "'" in text else parsed(text)
    assert rewritten.variables == parsed(text).variables


def test_an_auxiliary_quantity_of_an_ode_file_is_no_variable():
    assert read_model(b"x'=-a*x\npar a=1\naux da=a*x\naux dzdt=x\naux dR=x\ndone\n", "a.ode").variables == ("x",)


@pytest.mark.parametrize("text", ["x(t+1) = x*y|ynext = y/2", "dI = -I|drecovered = I", "x' = x*y|dy = x*y|par y=2"])
def test_what_may_be_a_lost_equation_gets_a_notice(text):
    assert any("Nothing uses" in notice for notice in parsed(text).system.notices)


NOISE = [
    *("x' = x(1-x) + σ x dW/dt", "dx = x(1-x) dt + σ x dW", "dx = xdt + σxdW", "dx(t) = x(t)dt + σx(t)dB(t)"),
    *(f"x' = -x + s*x*{term}" for term in ("dW", "dB_t", "dB1", "dW_1/dt", "dz/dt", "dW(t)/dt", "ξ(t)", "randn()")),
    *("x' = x + s x d W/d t", "x' = x + s*dW/dt|dt = 0.1", "x' = B - s*dB/dt|B = 1", "dx = x dt + s x d W|d = 1"),
    r"dX_t = \mu X_t\,dt + \sigma X_t\,dW_t",
    r"\mathrm{d}x = x\,\mathrm{d}t + \sigma x\,\mathrm{d}B_t",
    r"\frac{dx}{dt} = x + \sigma x \frac{\mathrm{d}W_1(t)}{\mathrm{d}t}",
    r"\dot{x} = x + \sigma \dot{W}",
    r"dx = x dt + s x \circ dW",
    "𝑑𝑥 = 𝑟𝑥𝑑𝑡 + 𝜎𝑥𝑑𝑊",
    "x(t+1) = x + ε_t",
]
REFUSED = dict.fromkeys(NOISE, "noise") | {
    "dS = -b*S*I|dI = -dS - g*I": "derivative cannot stand on the right",
    "x' = x - dydt|dydt = y*(x - 1)": "derivative cannot stand on the right",
    "x(t+1) = x*y|dydt = -y": "another kind of time",
    "N t + 1 = r N t (1 − N t − 1)": "part of the index",
    "N t + 1 = N t − N² t": "index or a factor",
    "H t + 1 = R H t e − a H t": "lost its",
    "x' = 1 - ex(-x)": "no function",
    "x' = ax - bx2": "lost a",
    "y' = -y/T|T = 5 day": "unit",
}


@pytest.mark.parametrize("text", REFUSED)
def test_a_refusal_names_its_cause(text):
    with pytest.raises(dynamics.ModelError, match=REFUSED[text]):
        parsed(text)
