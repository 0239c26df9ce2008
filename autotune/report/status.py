"""A study's status in words, and as a page with its figures."""

from functools import partial
from itertools import combinations, islice

from autotune.catalog.space import spelled
from autotune.report.figures import search, tuning
from autotune.report.figures.canvas import Plot
from autotune.report.figures.gallery import file_name
from autotune.report.page import inline, render
from autotune.text import counted, listed
from autotune.tuning.status import Status
from autotune.tuning.stored_study import StoredStudy
from autotune.tuning.summary import front_caption, front_rows

FILE = "status.html"
MAX_EFFECTS, MAX_INTERACTIONS, MAX_PAIRS = 30, 3, 10


def headline(study: StoredStudy) -> str:
    state = (
        "The study has ended, or was interrupted" if study.ended else "The study is running, or was killed"
    )
    return f"{counted(study.run_count, 'run')}, of {study.seconds:,.1f} s together. {state}."


def subject(status: Status) -> str:
    return status.solver + f", for {status.cost}" * bool(status.cost)


def findings(status: Status) -> dict[str, str]:
    settings = ", ".join(f"{name} = {spelled(value)}" for name, value in status.incumbent.items())
    found = {"Incumbent": f"the defaults ({settings or 'no parameters'})" if status.defaults else settings}
    if status.varying:
        found["Varying"] = "; ".join(f"{name} with {listed(each)}" for name, each in status.varying.items())
    if status.confidence is not None:
        sure = f"The model is {min(status.confidence, 0.99):.0%} sure that it beats them."
        found["Lead"] = f"{status.lead or 'not measured, as it has met the defaults on no instance'}. {sure}"
    found["Progress"] = {
        None: "too few runs to tell.",
        True: "levelled off. The last third of the search brought no clear gain.",
        False: "still improving. More --runs may help.",
    }[status.levelled_off]
    shares = listed([f"{name} {share:.0%}" for name, share in status.importance.items()], 10)
    unsure = "" if status.signal else " The runs do not yet show that any parameter matters."
    found["Importance"] = f"{shares}.{unsure}" if shares else "too few runs to tell."
    if status.at_limit:
        names = listed(status.at_limit, 20)
        found["At a limit"] = f"{names}. If the range can be wider, widen it and tune anew with --portfolio."
    return found


def page(study: StoredStudy, statuses: list[Status]) -> str:
    solvers = [
        (subject(x), x, findings(x), {kind: _drawn(plots) for kind, plots in _plots(study, x).items()})
        for x in statuses
    ]
    front = None
    if study.has_front and (points := study.front_points):
        plots = [
            Plot(file_name("front", *pair), " and ".join(pair), partial(search.front, points, *pair))
            for pair in islice(combinations(study.costs, 2), MAX_PAIRS)
        ]
        front = front_caption(points, study.costs), _drawn(plots), front_rows(points)
    title, texts = (
        f"Status of {study.folder.resolve().name}",
        {"headline": headline(study), "most": MAX_EFFECTS},
    )
    return render("status.html", title=title, solvers=solvers, front=front, **texts)


def _drawn(plots: list[Plot]) -> list[tuple[Plot, str]]:
    return [(plot, inline(plot.render(["svg"])["svg"], plot.name)) for plot in plots]


def _plots(study: StoredStudy, status: Status) -> dict[str, list[Plot]]:
    solver, effects = subject(status), study.effects(status.solver, status.cost)
    shares = dict(list(status.importance.items())[:MAX_EFFECTS])
    overview = [Plot(file_name("progress", solver), "Progress", partial(search.progress, status.progress))]
    if shares:
        overview.append(
            Plot(file_name("importance", solver), "Importance", partial(tuning.importance, shares))
        )
    drawn = [effects.effect(name) for name in shares]
    reach = max((float((abs(each.scores) + 2 * each.errors).max()) for each in drawn), default=0.0)
    return {
        "overview": overview,
        "effects": [
            Plot(
                file_name("effect", solver, name),
                name + " (at a limit)" * (name in status.at_limit),
                partial(search.effect, each, status.incumbent.get(name), reach),
            )
            for name, each in zip(shares, drawn, strict=True)
        ],
        "interactions": [
            Plot(
                file_name("interaction", solver, *each.parameters),
                f"{' and '.join(each.parameters)}: {each.share:.0%} of the variance",
                partial(search.interaction, each),
            )
            for each in (effects.interactions(MAX_INTERACTIONS) if status.signal else [])
        ],
    }
