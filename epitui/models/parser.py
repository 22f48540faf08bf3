"""From a model's text to its syntax, by recursive descent.

statement   NAME = sum  |  NAME -> branch {or branch} [by NAME] (at sum | after duration)
            |  infected : NAME {, NAME}
duration    DISTRIBUTION(sum {, sum})
branch      NAME [(sum)]
sum         product {(+ | -) product}
product     factor {(* | /) factor}
factor      NUMBER | NAME | (sum) | - factor
"""

from functools import lru_cache

from epitui.errors import nearest_name, unknown
from epitui.models.syntax import DISTRIBUTIONS, RATE, Branch, Expression, Syntax, WrittenRule
from epitui.models.tokens import ModelError, Token, tokens

MOST_COMPARTMENTS = 30
MOST_RULES = 100
MOST_VALUES = 100
MOST_NESTING = 20


@lru_cache(64)
def parse(text: str) -> Syntax:
    """Parse a model's text and check its size and names. Raise `ModelError` at the first fault."""
    syntax = _Parser(text).model()
    if not syntax.rules:
        raise ModelError("a model needs a rule, such as S -> I by I at 0.5")
    counts = (
        (len(syntax.compartments), MOST_COMPARTMENTS, "compartments"),
        (len(syntax.rules), MOST_RULES, "rules"),
        (len(syntax.names.keys() | syntax.definitions.keys()), MOST_VALUES, "named values"),
    )
    for count, most, noun in counts:
        if count > most:
            raise ModelError(f"a model can have at most {most} {noun}, not {count}")
    for name, token in syntax.names.items():
        if name in syntax.compartments:
            raise ModelError(
                f"'{name}' is a compartment, so it cannot be a number", text, token.start
            )
    for token in syntax.infected:
        _check_infected(token, syntax)
    return syntax


def _check_infected(token: Token, syntax: Syntax) -> None:
    first, *others = syntax.compartments
    if token.text == first:
        cause = f"everyone starts in {first}, so it cannot count as infected"
        raise ModelError(cause, syntax.text, token.start)
    if token.text not in others:
        raise ModelError(str(unknown("compartment", token.text, others)), syntax.text, token.start)


class _Parser:
    """A recursive-descent parser, which emits expressions in postfix order."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = tokens(text)
        self._place = 0

    @property
    def _next(self) -> Token:
        return self._tokens[self._place]

    def _take(self, *kinds: str) -> Token | None:
        """Consume and return the next token if it is of one of these kinds; else return None."""
        token = self._next
        if token.kind not in kinds:
            return None
        self._place += 1
        return token

    def _expect(self, kind: str, wanted: str) -> Token:
        """Consume and return a token of this kind, or raise an error that asks for `wanted`."""
        token = self._take(kind)
        if token is None:
            raise self._unexpected(wanted)
        return token

    def _unexpected(self, wanted: str) -> ModelError:
        found = "the end of the rule" if self._next.kind == "end" else f"'{self._next.text[:20]}'"
        return self._error(f"expected {wanted}, not {found}", self._next)

    def _error(self, cause: str, token: Token) -> ModelError:
        return ModelError(cause, self._text, token.start)

    def model(self) -> Syntax:
        rules = []
        definitions: dict[str, Expression] = {}
        infected: tuple[Token, ...] = ()
        while self._place < len(self._tokens):
            if self._take("end"):
                continue
            name = self._expect("name", "a compartment or the name of a value")
            if self._take("="):
                if name.text in definitions:
                    raise self._error(f"'{name.text}' is given a value twice", name)
                definitions[name.text] = self._expression()
            elif self._take(":"):
                if infected:
                    raise self._error("name all infected compartments in one line", name)
                infected = self._infected(name)
            else:
                self._expect("->", "'->' or '='")
                rules.append(self._rule(name))
            self._expect("end", "';' or a new line")
        return Syntax(self._text, tuple(rules), definitions, infected)

    def _infected(self, heading: Token) -> tuple[Token, ...]:
        if heading.text.lower() != "infected":
            raise self._error("only 'infected' takes a colon, as in infected: E, I", heading)
        names = [self._expect("name", "a compartment")]
        while self._take(","):
            names.append(self._expect("name", "a compartment"))
        if self._next.kind != "end":
            raise self._unexpected("',' between compartments")
        return tuple(names)

    def _rule(self, origin: Token) -> WrittenRule:
        branches = [self._branch()]
        while self._take("or"):
            branches.append(self._branch())
        self._check_branches(origin, branches)
        by = self._expect("name", "a compartment") if self._take("by") else None
        if by and self._next.kind in ("or", ","):
            raise self._error("a rule has one source; write another rule for the next", self._next)
        if self._take("at"):
            return WrittenRule(origin, tuple(branches), by, RATE, (self._expression(),))
        self._expect("after", "'at RATE' or 'after DURATION'" if by else "'by', 'at' or 'after'")
        distribution, arguments = self._duration()
        return WrittenRule(origin, tuple(branches), by, distribution, arguments)

    def _branch(self) -> Branch:
        target = self._expect("name", "a compartment")
        if not self._take("("):
            return Branch(target, None)
        probability = self._expression()
        self._expect(")", "')'")
        return Branch(target, probability)

    def _check_branches(self, origin: Token, branches: list[Branch]) -> None:
        if all(branch.target.text == origin.text for branch in branches):
            raise self._error("this rule changes nothing", branches[0].target)
        without_probability = [branch.target for branch in branches if branch.probability is None]
        if len(without_probability) > 1:
            cause = "all branches but one need a share, as in A (0.3) or B"
            raise self._error(cause, without_probability[0])

    def _duration(self) -> tuple[str, tuple[Expression, ...]]:
        distribution = self._expect("name", "a duration such as fixed(2) or gamma(4, 2)")
        if distribution.text not in DISTRIBUTIONS:
            nearest = nearest_name(distribution.text.lower(), DISTRIBUTIONS)
            hint = (
                f"did you mean '{nearest}'?"
                if nearest
                else f"choose from {', '.join(DISTRIBUTIONS)}"
            )
            raise self._error(f"unknown duration '{distribution.text}'; {hint}", distribution)
        self._expect("(", "'('")
        arguments = [self._expression()]
        while self._take(","):
            arguments.append(self._expression())
        self._expect(")", "')'")
        if len(arguments) != len(DISTRIBUTIONS[distribution.text]):
            raise self._error(
                f"write {distribution.text}({', '.join(DISTRIBUTIONS[distribution.text])})",
                distribution,
            )
        return distribution.text, tuple(arguments)

    def _expression(self) -> Expression:
        start = self._next.start
        return Expression(tuple(self._sum(depth=0)), start)

    def _sum(self, depth: int) -> list[Token]:
        steps = self._product(depth)
        while operator := self._take("+", "-"):
            steps += [*self._product(depth), operator]
        return steps

    def _product(self, depth: int) -> list[Token]:
        steps = self._factor(depth)
        while operator := self._take("*", "/"):
            steps += [*self._factor(depth), operator]
        return steps

    def _factor(self, depth: int) -> list[Token]:
        if depth > MOST_NESTING:
            raise self._error(f"brackets can be nested at most {MOST_NESTING} deep", self._next)
        if minus := self._take("-"):
            return [*self._factor(depth + 1), minus._replace(kind="negate")]
        if self._take("("):
            steps = self._sum(depth + 1)
            self._expect(")", "')'")
            return steps
        operand = self._take("number", "name")
        if operand is None:
            raise self._unexpected("a number or a name")
        if operand.kind == "name" and self._next.kind == "(":
            hint = (
                "a duration follows 'after'"
                if operand.text in DISTRIBUTIONS
                else "use + - * / and brackets"
            )
            raise self._error(f"there is no function '{operand.text}' here; {hint}", operand)
        return [operand]
