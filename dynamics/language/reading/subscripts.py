"""The index of a map that a PDF or a web page sets on the line with spaces: N t + 1 = r N t (1 − N t)."""

from collections.abc import Sequence

from dynamics.language.functions import FUNCTIONS
from dynamics.language.reading.tokens import BRACKETS, CLOSERS, Token, typed
from dynamics.language.reading.vocabulary import Vocabulary
from dynamics.language.symbols import plain_name
from dynamics.messages import Message


def with_subscripts(tokens: Sequence[Token], vocabulary: Vocabulary) -> list[Token]:
    """N t becomes N_t, if a left side shows that the text has lost its subscripts."""
    joined: list[Token] = []
    for at, token in enumerate(tokens):
        if not (joined and _starts_with_index(token, vocabulary)):
            joined.append(token)
        elif not _ends_with_variable(joined[-1], vocabulary):
            _check_for_power(joined, token, vocabulary)
            joined.append(token)
        elif not vocabulary.flattened:
            notice = Message(
                "{word} is read as {product}.", word=typed([joined[-1], token]), product=f"{joined[-1].text}*t"
            )
            vocabulary.notices.append(notice)
            joined.append(token)
        else:
            index, rest = token.text[0], token.text[1:]
            joined[-1] = joined[-1]._replace(text=f"{joined[-1].text}_{index}")
            if rest:
                joined.append(token._replace(text=rest, space=0))
            else:
                _check_for_shift(joined, tokens[at + 1 : at + 4], vocabulary)
    return joined


def _starts_with_index(token: Token, vocabulary: Vocabulary) -> bool:
    index, rest = token.text[:1], token.text[1:]
    if token.kind != "word" or index not in vocabulary.clocks:
        return False
    if not rest:
        return vocabulary.flattened or index not in vocabulary.declared - {"t"}
    runs_on = rest in ("e", *FUNCTIONS) or vocabulary.is_product(rest, ())
    return vocabulary.flattened and runs_on and not vocabulary.knows(plain_name(token.text))


def _ends_with_variable(token: Token, vocabulary: Vocabulary) -> bool:
    name = plain_name(token.text) if token.kind == "word" else ""
    if vocabulary.knows(name) or name in FUNCTIONS:
        return name in vocabulary.variables
    return name.endswith(tuple(vocabulary.variables))


def _check_for_power(before: Sequence[Token], index: Token, vocabulary: Vocabulary) -> None:
    """In N² t the index has come apart from its variable."""
    unbraced = [token for token in before[-5:] if token.kind not in ("{", "}")][-3:]
    is_power = [token.kind for token in unbraced[:2]] == ["word", "^"] and _ends_with_variable(unbraced[0], vocabulary)
    if vocabulary.flattened and is_power:
        reason = Message("This {name} could be an index or a factor. Remove it, or write the * sign.", name=index.text)
        raise index.place.error(reason)


def _check_for_shift(joined: Sequence[Token], ahead: Sequence[Token], vocabulary: Vocabulary) -> None:
    """N t − 1 may be the step before, except where it fills a bracket, or N can have no other step: N t + 1."""
    if len(ahead) < 2 or ahead[0].kind not in ("+", "-") or ahead[1].text != "1":
        return
    opener = next((token.kind for token in reversed(joined) if token.kind in ("+", "-", *BRACKETS, *CLOSERS)), "")
    fills_bracket = opener in BRACKETS and ahead[-1].kind in CLOSERS
    text = f"{joined[-1].text} {ahead[0].kind} 1"
    if fills_bracket or (ahead[0].kind == "+" and len(vocabulary.variables) == 1):
        vocabulary.notices.append(Message("In {text}, the 1 is not read as part of the index.", text=text))
    else:
        reason = Message(
            "In {text}, the 1 could be part of the index. Delays are not supported; for a sum, write {sum}.",
            text=text,
            sum=f"({text})",
        )
        raise joined[-1].place.error(reason)
