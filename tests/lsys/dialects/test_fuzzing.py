"""Mutated grammars of every dialect give a drawing or a clean error."""

import random
import re

import pytest

import lignum
from lignum.api.targets import Request, open_target

pytestmark = pytest.mark.filterwarnings("ignore::lignum.InputWarning")

SAMPLES = {
    "a.lpy": '''"""A bush."""
import random as rd
a, b = 30, 0.5
extern(c = 2)
context().turtle.setAngleIncrement(a)
def size(t, k=2):
  if t < c: return t * k
  return b
module Bud(age)
Axiom: @Ts(0.1) _(b) Bud(age=0) ?P(0,0,0)
derivation length: 2
ignore: +-
production:
Bud(t):
  r = rd.random()
  for i in range(1, 3):
    if r > b: nproduce [/(90*i) & nF(1,0.5) ~l]
  if t < 3: produce F(size(t), b) Bud(t+1)
  elif t == 4: pass
  else: produce @O
F(x, y) < ?P(u,v,w) --> {.f.+f.} @R(u,v,w)
interpretation:
maximum depth: 2
Bud(t) --> ;(2) @o(t) LineTo(1,2,3)
endlsystem
###### INITIALISATION ######
scalars = [('c', 'Integer', 2, 1, 9)]
''',
    "a.l": """#define N 2 /* steps */
#define SQ(x) ((x)*(x))
#if N > 1 && defined(SQ)
#define TIP [+F]
#else
#include "a.l"
#endif
Lsystem: 1
Start: {b = 1; if (b) {c = 2;}}
derivation length: N
Axiom: #(1)A(1)
\t?P(0,0)
A(x) : {y = SQ(x);} y < 9 {z = y % c;} --> F(z)TIP~l@O(1)A(x+1) : 1
homomorphism
A(x) --> ;{.f.}@Di(2)
endlsystem
""",
    "b.l": "K { ; note\n Angle 7\n Axiom fx|\n x=[+f@iq3x]!c3>1\\30d\n f=\n}\nB {\n axiom F\n}\n",
    "book.txt": "n=2, δ=30°\nalphabet : F\nω : F\np1 : F .5→ F[+F]\n"
    "rules : (F (0.5) → F-), (G → G)\n",
    "node.txt": 'Premise: A(1)\nAngle: 9\nRule 1: A(i):i<3="F!;[+A(i+1)]:0.5\nRule 2: F=H_\n',
}
SPLINTERS = [*"()[]{}<>:;,=*%^-+/\\#\"'.?@~→\n\t 0A", "-->", "1e999", "1e300", "-1", "\n  ", "/*"]
SPLINTERS += ["produce ", "else", "if ", "#define ", "#if ", "²", "٣", "self", "repeat("]


def mutated(text, draw):
    tokens = re.findall(r"\w+|\W", text)
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(tokens))
        new = draw.choices(SPLINTERS + tokens, k=draw.randint(0, 2))
        tokens[at : at + draw.randint(0, 2)] = new
    return "".join(tokens)


def outcome(name):
    findings = lignum.check(name)
    try:
        *_, last = lignum.derivation(name, 2, max_modules=100_000)
        assert last.string == lignum.derive(name, 2)
        assert all(finding.is_warning for finding in findings)
        return type(open_target(name, Request(2)).drawing(last)).__name__
    except lignum.InputError as error:
        assert re.match(rf"{name}:\d+:\d+: ", str(error)), error
        return "refused"
    finally:
        assert all(str(finding).startswith(name) for finding in findings)


@pytest.mark.medium
@pytest.mark.parametrize("name", SAMPLES)
def test_mutated_files(here, name):
    draw, outcomes = random.Random(name), []
    for text in (SAMPLES[name], *(mutated(SAMPLES[name], draw) for _ in range(150))):
        (here / name).write_text(text, encoding="utf-8")
        outcomes.append(outcome(name))
    assert outcomes[0] == "Drawing" and set(outcomes[1:]) == {"Drawing", "refused"}
