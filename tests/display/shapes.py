"""Models of many shapes, for the diagram. Only their equations matter."""

import re

import epilab as el
from tests.published import CASES


def model(text, infected, **options):
    """A model in which every name without an equation is a parameter of 0.1."""
    known = {*re.findall(r"(\w+)'? *=", text), "exp", "cos", "t"}
    names = [x for x in dict.fromkeys(re.findall(r"[A-Za-z]\w*", text)) if x not in known]
    return el.Model(text, infected, dict.fromkeys(names, 0.1), **options)


SHAPES = {
    "reservoir": (
        """S' = mu*N - beta*S*W/(K + W) - mu*S
        I' = beta*S*W/(K + W) - (gamma + mu)*I
        R' = gamma*I - mu*R
        W' = xi*I - delta*W
        N = S + I + R""",
        "I W",
    ),
    "two hosts": (
        """Sh' = Lambda - a*Sh*Iv - mu*Sh
        Ih' = a*Sh*Iv - (gamma + mu)*Ih
        Rh' = gamma*Ih - mu*Rh
        Sv' = A - b*Sv*Ih - nu*Sv
        Ev' = b*Sv*Ih - (sigma + nu)*Ev
        Iv' = sigma*Ev - nu*Iv""",
        "Ih Ev Iv",
    ),
    "seasonal sirs": (
        """S' = omega*R - beta*S*I; I' = beta*S*I - gamma*I; R' = gamma*I - omega*R
        beta = b0*(1 + b1*cos(w*t))""",
        "I",
    ),
    "stages": (
        "S' = -b*S*I1; I1' = b*S*I1 - k*I1; R' = k*I9;"
        + ";".join(f"I{i}' = k*I{i - 1} - k*I{i}" for i in range(2, 10)),
        "I1",
    ),
    "all to all": (
        ";".join(f"X{i}' = k*(X1 + X2 + X3 + X4 + X5) - 5*k*X{i} - mu*X{i}" for i in range(1, 6)),
        "X1",
    ),
    "one box": ("N' = r*N*(1 - N/K) - h*N", ""),
}
PUBLISHED = ("SIDARTHE", "leaky vaccine", "tuberculosis", "Ross-Macdonald", "super-spreaders")
BUILT_IN = ("sir", "seir", "seihr", "seiqrs", "sveiqr", "seiqhrv")


def named(name):
    if name in PUBLISHED:
        return CASES[name].model
    return model(*SHAPES[name]) if name in SHAPES else getattr(el.models, name)()
