"""From a formula's tokens to an expression, by recursive descent. Precedence is Python's.

formula      disjunction [if disjunction else formula]
disjunction  conjunction {or conjunction}
conjunction  negation {and negation}
negation     not negation | comparison
comparison   sum {(== | != | < | <= | > | >=) sum}
sum          product {(+ | -) product}
product      factor {(* | /) factor}
factor       - factor | operand [^ factor]
operand      NUMBER | NAME | ATTRIBUTE | "TEXT" | (formula)

The words if, else, and and not are keywords only where no name could stand.
"""

from dataclasses import dataclass

from epitui.formulas.tokens import ModelError, Token, tokens

MOST_NESTING = 20
#: A chained comparison repeats its middle, so nested ones could grow without this bound.
MOST_STEPS = 20_000
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_STARTS_OF_OPERANDS = ("number", "name", "attribute", "text", "(")
_INFIX_WORDS = ("if", "else", "and")


@dataclass(frozen=True)
class Expression:
    """Operands and operators in postfix order.

    `negate` is the unary minus, and `if` follows its value, its condition and its alternative.
    """

    steps: tuple[Token, ...]
    start: int

    def names(self) -> list[Token]:
        return [step for step in self.steps if step.kind == "name"]


def parse_formula(text: str) -> Expression:
    """Parse a text that is one formula and nothing else."""
    parser = FormulaParser(text)
    expression = parser.expression()
    parser.expect_the_end()
    return expression


class FormulaParser:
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
        if self._next.kind == "%":
            return self._error("write a share as a fraction, such as 0.3 for 30%", self._next)
        found = "the end of the rule" if self._next.kind == "end" else f"'{self._next.text[:20]}'"
        return self._error(f"expected {wanted}, not {found}", self._next)

    def _error(self, cause: str, token: Token) -> ModelError:
        return ModelError(cause, self._text, token.start)

    def expression(self) -> Expression:
        start = self._next.start
        return Expression(tuple(self._formula(depth=0)), start)

    def expect_the_end(self) -> None:
        if self._next.kind == "=":
            raise self._error("compare with ==, and not with =", self._next)
        if any(token.kind != "end" for token in self._tokens[self._place :]):
            raise self._unexpected("the end")

    def _function_hint(self, name: str) -> str:
        return "use + - * / ^ and brackets"

    def _keyword(self, word: str) -> Token | None:
        """Consume and return this word as an operator, if it comes next."""
        token = self._next
        if token.kind != "name" or token.text != word:
            return None
        self._place += 1
        return token._replace(kind=word)

    def _formula(self, depth: int) -> list[Token]:
        # A chain of alternatives is a loop, so that its length does not count as nesting.
        steps = self._disjunction(depth)
        choices = []
        while choice := self._keyword("if"):
            steps += self._disjunction(depth)
            if self._next.kind == "=":
                raise self._error("compare with ==, and not with =", self._next)
            if not self._keyword("else"):
                raise self._unexpected("'else', as in 1 if CONDITION else 0")
            steps += self._disjunction(depth)
            choices.append(choice)
        return [*steps, *reversed(choices)]

    def _disjunction(self, depth: int) -> list[Token]:
        steps = self._conjunction(depth)
        while operator := self._take("or"):
            steps += [*self._conjunction(depth), operator]
        return steps

    def _conjunction(self, depth: int) -> list[Token]:
        steps = self._negation(depth)
        while operator := self._keyword("and"):
            steps += [*self._negation(depth), operator]
        return steps

    def _negation(self, depth: int) -> list[Token]:
        negations = []
        while self._negates() and (operator := self._keyword("not")):
            negations.append(operator)
        return [*self._comparison(depth), *negations]

    def _negates(self) -> bool:
        """Return whether an operand follows the next token, which a name's could not."""
        following, after_it = [*self._tokens[self._place + 1 : self._place + 3], None, None][:2]
        if following is None or following.kind not in _STARTS_OF_OPERANDS:
            return False
        is_infix = after_it is not None and after_it.kind in _STARTS_OF_OPERANDS
        return not (following.text in _INFIX_WORDS and is_infix)

    def _comparison(self, depth: int) -> list[Token]:
        """Emit a < b < c as a < b and b < c."""
        left = self._sum(depth)
        steps: list[Token] = []
        while operator := self._take(*COMPARISONS):
            right = self._sum(depth)
            is_chained = bool(steps)
            steps += [*left, *right, operator]
            if is_chained:
                steps.append(operator._replace(kind="and"))
            if len(steps) > MOST_STEPS:
                raise self._error("this formula is too long", operator)
            left = right
        return steps or left

    def _sum(self, depth: int) -> list[Token]:
        steps = self._product(depth)
        while operator := self._take("+", "-"):
            steps += [*self._product(depth), operator]
        return steps

    def _product(self, depth: int) -> list[Token]:
        steps = self._factor(depth)
        while operator := self._take("*", "/"):
            if operator.kind == "*" and self._next.kind == "*":
                raise self._error("write a power with ^", operator)
            steps += [*self._factor(depth), operator]
        return steps

    def _factor(self, depth: int) -> list[Token]:
        if depth > MOST_NESTING:
            raise self._error(f"brackets can be nested at most {MOST_NESTING} deep", self._next)
        if minus := self._take("-"):
            return [*self._factor(depth + 1), minus._replace(kind="negate")]
        steps = self._operand(depth)
        if power := self._take("^"):
            steps += [*self._factor(depth + 1), power]
        return steps

    def _operand(self, depth: int) -> list[Token]:
        if self._take("("):
            steps = self._formula(depth + 1)
            self._expect(")", "')'")
            return steps
        operand = self._take("number", "name", "attribute", "text")
        if operand is None:
            raise self._unexpected("a number or a name")
        if operand.kind == "name" and self._next.kind == "(":
            hint = self._function_hint(operand.text)
            raise self._error(f"there is no function '{operand.text}' here; {hint}", operand)
        return [operand]
