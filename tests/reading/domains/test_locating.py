import codecs
import random
import re

import pytest

from planspan.core.errors import LimitError, PlanspanError
from planspan.planning.checking import check
from planspan.reading.domains.definitions import VALUE, Unreadable
from planspan.reading.domains.forms import MAX_DEFINITION_CHARACTERS, plain_form, read_forms
from planspan.reading.domains.locating import problem_names, read_domain, read_problem
from planspan.reading.text import Source, decode
from tests.planning import examples

EXTRAS = "() nil 0 ?v . - ' , not forall call eval assign :unordered :first = either"
CASES = [
    (examples.FERRY, examples.CROSSING, examples.CROSSED),
    (examples.WORKSHOP, examples.ORDER, examples.MADE),
]


def domain(text):
    return read_domain(Source("d.lisp", text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(a #| x #| y |# ) |# b) ; (", ("a", "b")),
        ("(a #+nil (b) #-nil c #+(or) d #+(and sbcl (not allegro)) e)", ("a", "c", "e")),
        ("(a #+nil #+nil b c d)", ("a", "d")),
        ('(a "x ) \\" ;" #\\( |B c|)', ("a", 'x ) " ;', "#\\(", "b c")),
        ("(a -125e-1 1/4 .5 2d0 3. 1+ 1e999)", ("a", -12.5, 0.25, 0.5, 2, 3, "1+", "1e999")),
        ("(Shop2:A shop-user::b :c #:d NIL)", ("a", "b", ":c", "d", ())),
        ("(a `(,b) #'<)", ("a", ("quote", (("eval", "b"),)), ("quote", "<"))),
    ],
)
def test_forms_are_read_as_lisp_reads_them(text, expected):
    assert plain_form(read_forms(Source("a", text))) == (expected,)


def test_shop3_domain_inside_lisp_code():
    found = domain("""
        (in-package :shop-user)
        (defun define-it (&optional (x #p"/a b/"))
          (let ((*define-silently* t))
            (eval-when (:load-toplevel)
              (shop:defdomain (old :redefine-ok t)
                ((:operator (!a ?x) ((p ?x)) ((q ?x)))
                 (:operator (!!b) ((p 1)) () 0)
                 (:op (!c ?x) :add ((r ?x)) :cost (slow-lisp ?x))
                 (:method named (go ?x) ()
                   `(:ordered (:task !a ?x) (:task :immediate !!b))))))))""")
    assert [(e.kind, e.target) for e in found.operators["a"][0].effects] == [
        ("delete", ("p", "?x")),
        ("add", ("q", "?x")),
    ]
    assert found.operators["b"][0].internal
    assert [e.kind for e in found.operators["b"][0].effects] == ["delete"]
    assert found.operators["c"][0].parameters == ("?x",)
    (branch,) = found.methods["go"][0].branches
    assert (found.name, branch.label) == ("old", "named")
    assert [subtask.immediate for subtask in branch.network.subtasks] == [False, True]


def test_nested_task_lists_become_an_ordering():
    text = "(defdomain d ((:method (m) () ((a) (:unordered ((b) (c)) (d) ()) (e)))))"
    ordering = domain(text).methods["m"][0].branches[0].network.ordering
    assert set(ordering) - {(0, 4)} == {(0, 1), (1, 2), (0, 3), (2, 4), (3, 4)}


def test_only_lisp_loads_a_malformed_branch():
    text = "(defdomain d ((:method (m) ((a)) () ((b)))))"
    with pytest.raises(PlanspanError, match="lacks its precondition or tasks"):
        domain(text)
    branches = domain("(in-package :shop-user)\n" + text).methods["m"][0].branches
    assert [isinstance(branch.precondition, Unreadable) for branch in branches] == [False, True]


def test_include_takes_a_domain_of_the_same_file():
    outer = '(defdomain outer ((:include inner "inner.pddl") (:method (m) () ((!a)))))'
    assert list(domain(outer + "(define (domain inner) (:action a))").operators) == ["a"]
    with pytest.raises(PlanspanError, match="is no file beside"):
        domain(outer)


def test_one_of_several_domains_is_never_guessed():
    source = Source("d", "(defdomain a ()) (defdomain b ())")
    assert read_domain(source, "b").name == "b"
    with pytest.raises(PlanspanError, match="several domains"):
        read_domain(source)


def test_problems_of_a_set():
    source = Source(
        "set",
        """(defproblem One d ((a 1)) ((t)))
           (defproblem (two :domain e) ((a 2)) (t))
           (make-problem 'three '((a 3)) '((t)) 'd)
           (defproblem pair d ((a 4)) ((t)) ((a 5)) ((t)))
           (make-problem 'computed (facts) '((t)))
           (def-problem-set all (one two))""",
    )
    names = problem_names(source)
    assert names == ["one", "two", "three", "pair#1", "pair#2", "computed"]
    assert [next(iter(read_problem(source, n).facts))[1] for n in names[:5]] == [1, 2, 3, 4, 5]
    assert read_problem(source, "TWO").domain_name == "e"
    for name, cause in [
        (None, "--problem-name"),
        ("tree", "mean 'three'"),
        ("computed", "never run"),
    ]:
        with pytest.raises(PlanspanError, match=cause):
            read_problem(source, name)


def test_pddl_numeric_facts():
    text = "(define (problem p) (:domain d)\n(:init (= (distance a b) 12) (not (q))))"
    assert read_problem(Source("p", text)).facts == {(VALUE, "distance", "a", "b", 12): 2}


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("(defdomain d (\n(:operator (!a) () () ())", 1, "never closed"),
        ("(defdomain d ())\n)", 2, r"unexpected '\)'"),
        ('(defdomain d ())\n"text', 2, "string is never closed"),
        ("(defdomain d ())\n#| text", 2, "comment is never closed"),
        ("(defdomain d ())\n(:method (m) () ())", 2, "outside its definition"),
        ("(defdomain d (\n(:operater (!a) () () ())))", 2, "did you mean ':operator'"),
        ("(defdomain d (\n(:operator (!a) ())))", 2, "delete-list add-list"),
        ("(defdomain d (\n(:operator (!a) () () (p))))", 2, "list of facts to add"),
        ("(define (domain d)\n(:action a :efect (p)))", 2, "unknown keyword ':efect'"),
        ("(define (domain d)\n(:action a :effect (p ?x)))", 2, r"\?x, which is not among"),
        ("(define (domain d)\n(:process a))", 2, "not supported"),
        (
            "(define (domain d)\n(:method m :task (t) :subtasks (x (a)) :ordering (< x x)))",
            2,
            "cycle",
        ),
        ("(define (domain d) (:method m :task (t)\n:ordering (< x y)))", 2, "no subtask is called"),
        ("(defproblem p d () ())", None, "no domain here"),
    ],
)
def test_errors_name_the_place(text, line, cause):
    with pytest.raises(PlanspanError, match=cause) as caught:
        domain(text)
    assert (caught.value.source, caught.value.line) == ("d.lisp", line)


@pytest.mark.parametrize(
    "text",
    ["(" * 101, "(a " + "'" * 300, "()" * 500_001, "(a " + "b " * (MAX_DEFINITION_CHARACTERS // 2)],
    ids=["nesting", "quotes", "lists", "size"],
)
def test_limits(text):
    with pytest.raises(LimitError):
        domain(text)


@pytest.mark.parametrize("word", ["not", "or", "forall (?x) (p)"])
def test_the_deepest_nesting_allowed_needs_no_more_stack(word):
    condition = f"({word} " * 94 + "(p)" + ")" * 94
    assert (
        examples.shop(f"(:operator (!a) {condition} () ())", "(p)", "(!a)", "(!a)").status
        == "valid"
    )


@pytest.mark.parametrize("case", CASES, ids=["shop", "hddl"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: ("; café" + text).encode("cp1252"),
        lambda text: text.upper().replace(" ", "\t").encode(),
        lambda text: f"Bob's \"best (v2\n(c) 2020\n1) loading | ok\n{text}".encode(),
    ],
    ids=["bom", "utf-16", "cp1252", "upper", "title"],
)
def test_files_as_people_save_them(case, save):
    domain_text, problem_text = (decode("a", save(text)).text for text in case[:2])
    assert examples.finding(domain_text, problem_text, case[2]).status == "valid"


def mutated(text, chance):
    words = re.findall(r"[()]|[^\s()]+", text)
    extras = EXTRAS.split()
    for _ in range(chance.randint(1, 3)):
        at, other = chance.randrange(len(words)), chance.choice(words + extras * 4)
        if words[at] in "()" or other in "()":
            other = f"({other})" if other not in "()" else chance.choice([other, "()"])
            words.insert(at, other)
        else:
            words[at] = chance.choice(["", other, f"{other} {words[at]}", f"({words[at]})"])
    return " ".join(words)


@pytest.mark.parametrize("case", CASES, ids=["shop", "hddl"])
def test_damage_gives_a_verdict_or_our_error(case):
    chance, plan, outcomes = random.Random(0), examples.printed(case[2]), set()
    for turn in range(300):
        texts = [
            mutated(text, chance) if turn % 2 == at else text for at, text in enumerate(case[:2])
        ]
        try:
            problem = read_problem(Source("p", texts[1]))
            outcomes.add(check(plan, domain(texts[0]), problem).status)
        except PlanspanError as error:
            outcomes.add(error.source)
    assert {"valid", "invalid", "d.lisp", "p"} <= outcomes
    assert None not in outcomes
