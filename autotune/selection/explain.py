"""Why a candidate was chosen, and where its settings came from."""

from autotune.algorithms.run.budget import Budget
from autotune.selection.candidate import Candidate
from autotune.selection.features import Features
from autotune.selection.slopes import Slopes
from autotune.text import counted


def standing(candidate: Candidate, rivals: int, robust: bool, features: Features, budget: Budget) -> str:
    if rivals == 1:
        return f"{candidate.label} is the one candidate that fits."
    if robust:
        return (
            f"{candidate.label} is the most robust of {rivals} candidates, and no other is shown to do "
            "better here."
        )
    case = "such features"
    if features.n is not None:
        known = [f"n = {features.n}", f"m = {features.m}", f"density {features.density:.2g}", budget.label]
        case = _joined(known + ["such distances"] * (features.skew is not None))
    return f"{candidate.label} is expected to do best of {rivals} candidates for {case}."


def origin(candidate: Candidate) -> str:
    study = f'the study "{candidate.study}"' if candidate.study else "its study"
    study += f" of {counted(candidate.runs, 'run')}" * bool(candidate.runs)
    if candidate.source == "learned":
        return "The choice was learned from a table of costs."
    if candidate.source == "paper":
        return f"It runs at its defaults, which nothing beat in {study}."
    if candidate.source == "preset":
        told = "Its settings were typed in, and " + (
            f"won {study}." if candidate.study else "won no study of this portfolio."
        )
    else:
        told = (
            f"Its settings won {study}."
            if candidate.study
            else "Its settings were tuned by an earlier release."
        )
    return told + (f" Those that vary: {variation(candidate.slopes)}." if candidate.slopes else "")


def variation(slopes: Slopes) -> str:
    return "; ".join(f"{name} with {_joined(features)}" for name, features in slopes.varying.items())


def _joined(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
