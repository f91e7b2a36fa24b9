"""A Lisp session or source file: prompts, commands, the values that come back, and saved plans."""

from planspan.reading.names import object_name
from planspan.reading.plans.blocks import Block, Chatter, Doubt, Failure, Prompt, Scope, Start
from planspan.reading.plans.dialects.lisp.shop_values import VALUE, read_value
from planspan.reading.plans.syntax.line_rules import NUMBER, Dialect, Opening, Taken, compiled, mark
from planspan.reading.plans.syntax.parentheses import COMMENT, form_end, line_end

# A list that is no step, though it starts with a word.
CODE = (
    r"\((?![^\s()!]*!)(?:[:\"#]"  # a keyword, string or object comes first
    r"|[^()\n;]*\s(?:['`\":]|#[p'.:])"  # or is an argument, or something quoted is
    r"|(?:[\w.-]+::?)?(?:def(?:domain|problem|un|var|parameter|constant|package)"
    r"|in-package|find-plans(?:-stack)?|progn)\s"
    r"|(?:let\*?|set[qf]|p?print|time)\s+[(*]|(?:quit|exit)\))"
)
_PROMPT = r"(?:(?:[*?]|[\w\[\].-]*(?: \d+ )?>|[\w.-]+\(\d+\):)(?: |$)){1,99}(?=\(|nil ?$|$)"
_SEARCH = r"\((?:[\w.-]+::?)?find-plans(?:-stack)?\s+(?:(?:'|\(quote\s+)([^\s()]+))?"
_GOES_ON = r":which\s+:?(?!first|random)[\w-]|:(?:optimize-cost|plan-num-limit)\s"
_LOOP = r"\((?:dolist|loop|mapc|mapcar|map|iter)\s[\s\S]{0,500}?pprint-plan"
_SAVING = r"\((?:def(?:parameter|var|constant)|define-constant|set[qf])\s"
_DEFINITION = r"\((?:[\w.-]+::?)?(?:def-?|make-)(?:domain|problem)|\(:"
_QUOTED_PLAN = r"(?:['`]|\(quote\s+)(?=\(\s*(?:\(\s*)+[^\s()!]*!|(?:\(\s*){3})"
_STEP_WITH_COST = r"\([^\s()!]*![^()]*\)\s+\d"
_LONGEST_OBJECT = 2000


def _read_prompt(at: Opening) -> Taken:
    start = at.match.end()
    if at.ahead(rf"{VALUE}|\([^\s()!]*!+\w|(?!\()", start):
        return [Prompt(at.line)], start
    end = form_end(at.text, start, is_small=True) or line_end(at.text, start)
    command = at.text[start:end]
    prompt = Prompt(at.line, command, bool(compiled(_LOOP).search(command)))
    blocks = [prompt, *_search(at.line, command)]
    # This is the list of the one value NIL, and no list of one empty plan.
    if at.ahead(r"\(multiple-value-list\s", start) and (nil := at.ahead(r"\s*\(nil\)", end)):
        return [*blocks, Failure(at.line_at(nil.end()))], nil.end()
    return blocks, end


def _search(line: int, command: str) -> list[Block]:
    call = compiled(_SEARCH).search(command)
    goes_on = bool(compiled(_GOES_ON).search(command))
    return [Start(line, call[1] and object_name(call[1]), goes_on)] if call else []


def _read_code(at: Opening) -> Taken | None:
    start = at.match.start()
    is_saving = bool(at.ahead(_SAVING, start))
    end = form_end(at.text, start, is_small=not is_saving)
    if is_saving and not end:
        raise at.error("the file is cut off or damaged: the form that opens here is never closed")
    if not end:
        return None
    code = at.text[start:end]
    if is_saving and (saved := _saved(at, end)):
        return saved, end
    if at.ahead(_DEFINITION, start):
        return [Chatter(at.line)], end
    if compiled(_STEP_WITH_COST).search(code):
        cause = "this Lisp code holds steps that are not read; save a plan with defparameter"
        return [Doubt(at.line, cause)], end
    return [Chatter(at.line, code), *_search(at.line, code)], end


def _saved(at: Opening, end: int) -> list[Block]:
    """The plans quoted in a form. Each is a call of its own, so equal plans stay apart."""
    blocks: list[Block] = []
    position, quotes = at.match.start(), compiled(rf"({_QUOTED_PLAN})|{COMMENT.pattern}")
    while quote := quotes.search(at.text, position, end):
        at, position = at._replace(match=quote, line=at.line_at(quote.start())), quote.end()
        if quote[1]:
            listings, position = read_value(at, position, is_nested=True)
            blocks += [Start(at.line), *listings] if listings else []
    return blocks


def _read_value(at: Opening) -> Taken:
    listings, end = read_value(at, at.match.end())
    return listings or [Chatter(at.line, at.text[at.match.start() : end])], end


def _read_object(at: Opening) -> Taken:
    """`#<...>`, which the pretty printer may spread over several lines."""
    start, depth = at.match.start(), 0
    for sign in compiled(r"#<|(?<!-)>|\n(?=\S)").finditer(at.text, start, start + _LONGEST_OBJECT):
        depth += (sign[0] == "#<") - (sign[0] == ">")
        if not depth or sign[0] == "\n":
            return [Chatter(at.line)], line_end(at.text, sign.start())
    return [Chatter(at.line)], line_end(at.text, at.match.end())


DIALECT = Dialect(
    ("(", "nil"),
    (
        (_PROMPT, _read_prompt),
        mark(rf"\(nil {NUMBER}( nil)*\)", Failure),
        (rf"['`]?(?={VALUE})", _read_value),
        (CODE, _read_code),
        (r"#<", _read_object),
        mark(r"backtrace( for: .*|:)(\n ?\d+: .*)*", Chatter),
        mark(r"nil ?$", lambda line: Failure(line, Scope.UNSURE)),
    ),
)
