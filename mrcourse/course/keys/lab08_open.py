"""Lab 8: Krebs's problems 2.5 (the Welsh voles) and 2.9 (why closed models at all)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

import mrcourse as mr
from mrcourse.course.datasets import Load
from mrcourse.course.questions import Also, Choice, Number, Question, Slip

if TYPE_CHECKING:
    from mrcourse.open.jolly_seber import JollySeber

NOVEMBER, MARCH = 4, 5  # positions of the samples on either side of the winter
MIDDLE_NIGHT = 3

# Each id's stem, with the result's attribute, the quantity in words and a hint.
_ESTIMATES = {
    "alpha": (
        "marked_fraction",
        "the marked fraction at",
        "Divide the marked animals in the catch by the whole catch, each with 1 added.",
    ),
    "m": (
        "marked",
        "the marks at large before",
        "Scale up the missed marks Z by (s + 1) / (R + 1), then add the marks that were caught.",
    ),
    "n": ("n", "the abundance at", "Divide the marks at large by the marked fraction."),
    "phi": (
        "survival",
        "survival after",
        "Divide the next sample's marks at large by the marks just after this one, M − m + s.",
    ),
    "b": (
        "recruits",
        "the recruits after",
        "From the next abundance take this one's survivors, allowing for losses on capture.",
    ),
    "lambda": (
        "dilution",
        "the dilution rate after",
        "Divide the next abundance by this one's survivors, allowing for losses on capture.",
    ),
}
_ERRORS = {"n": "abundance at", "phi": "survival after", "b": "the recruits after"}


def figures(study: mr.MethodB) -> dict[str, float]:
    """Every Jolly-Seber figure of a study, under the last part of its id, such as "se_n2"."""
    fit, full = mr.jolly_seber(study), mr.jolly_seber(study, variance="full")
    series = {f"{stem}{{}}": getattr(fit, name) for stem, (name, *_) in _ESTIMATES.items()}
    series |= {f"se_{stem}{{}}": getattr(full, f"{_ESTIMATES[stem][0]}_se") for stem in _ERRORS}
    series["se_est_n{}"] = fit.n_se
    for stem in ("n", "phi"):
        low, high = fit.ci(of=_ESTIMATES[stem][0])
        series |= {f"manly_{stem}{{}}.lower": low, f"manly_{stem}{{}}.upper": high}
    return {
        pattern.format(sample): float(value)
        for pattern, values in series.items()
        for sample, value in enumerate(values, start=1)
        if not np.isnan(value)
    }


def welsh_voles(load: Load) -> Iterator[Question]:
    data = load("wales-voles")
    study, months = mr.MethodB.from_frame(data), data["months_to_next"]
    fit = mr.jolly_seber(study, intervals=months)
    yield from _each_figure(fit)

    m, again, missed = (
        count[MARCH] for count in (study.recaptured, study.seen_again, study.missed)
    )
    yield Number(
        "problem2_5.counts6",
        "m, R and Z for sample 6",
        [m, again, missed],
        exact=True,
        hint="m is a column total and R a row total. Z is the block above that row and to the "
        "right of that column.",
        slips=[
            Slip(
                "m and R swapped",
                [again, m, missed],
                "A column holds the marks caught in a sample; a row, its release caught later.",
            ),
            Slip(
                "caught counted as missed",
                [m, again, missed + m],
                "Z leaves out the column of the sample itself: those animals were not missed.",
            ),
        ],
    )
    yield Number(
        "problem2_5.fit",
        "the Jolly-Seber abundances of the whole study",
        fit.n,
        hint="Give the result of mr.jolly_seber itself, with its default formulas.",
        slips=[Slip(name, other.n, advice) for name, other, advice in _other_fits(study)],
    )
    yield Number(
        "problem2_5.limits6",
        "Manly's 95% limits for the abundance at sample 6",
        tuple(fit.estimate(MARCH + 1).ci()),
        field="interval",
        hint="A fit's .estimate(sample) is an ordinary estimate, with a .ci() of its own.",
        slips=[
            Slip(
                "Wald limits",
                tuple(fit.estimate(MARCH + 1).ci(method="wald")),
                "Those limits are symmetrical, N ± 1.96 SE. Manly's reach further up than down.",
            ),
            Slip(
                "wrong sample",
                tuple(fit.estimate(MARCH + 2).ci()),
                "Those are the next sample's. Arrays count from 0, but samples count from 1.",
            ),
        ],
    )
    winter, length = fit.survival[NOVEMBER], months[NOVEMBER]
    yield Number(
        "problem2_5.winter_monthly",
        "survival per month from November to March",
        fit.survival_per_unit[NOVEMBER],
        tolerance=0.003,
        hint="Monthly survivals multiply to give the survival over the whole interval.",
        slips=[
            Slip("whole interval", winter, "That is the survival over the whole winter."),
            Slip("divided by time", winter / length, "Survivals multiply, so take a root."),
            Slip(
                "deaths shared equally",
                1 - (1 - winter) / length,
                "Each month's deaths are a share of those still alive, so take a root.",
            ),
        ],
    )
    yield Choice(
        "problem2_5.winter_recruits",
        "whether chance can explain the recruits between November and March",
        bool(fit.ci(of="recruits").low[NOVEMBER] <= 0),
        hint='Look at fit.ci(of="recruits"), or set the estimate against twice its SE.',
        replies={"yes": "Do the 95% limits for those recruits include zero?"},
    )


def likelihood_models(load: Load) -> Iterator[Question]:
    data = load("wales-voles")
    study, months = mr.MethodB.from_frame(data), data["months_to_next"]
    simplest, full = mr.cjs(study, intervals=months), mr.cjs(study, "time", "time")
    equal = mr.cjs(study)
    forgot = "That treats the intervals as equal. Give their lengths in months as intervals=."
    yield Number(
        "lab8.cjs.survival",
        "monthly survival under model D",
        simplest.survival,
        field="survival",
        hint="Model D holds survival and capture constant. Tell mr.cjs the intervals.",
        slips=[
            Slip("equal intervals", equal.survival, forgot),
            Slip("capture for survival", simplest.capture, "That is the capture probability."),
        ],
    )
    yield Number(
        "lab8.cjs.delta_aic",
        "the AIC of model D less that of model A",
        simplest.aic - full.aic,
        tolerance=0.005,
        hint="mr.cjs_models tabulates the AIC of all four models. Tell it the intervals.",
        slips=[
            Slip("equal intervals", equal.aic - full.aic, forgot),
            Slip("wrong way round", full.aic - simplest.aic, "Take A from D, not D from A."),
            Slip(
                "no penalty",
                2 * (full.log_likelihood - simplest.log_likelihood),
                "That is the likelihood ratio. AIC also charges 2 for each parameter.",
            ),
        ],
    )


def closed_or_open(load: Load) -> Iterator[Question]:
    nights = grid_histories(load)
    closed, night = mr.closed_model(nights, "Mt"), mr.jolly_seber(nights).estimate(MIDDLE_NIGHT)
    yield Number(
        "problem2_9.closed_se",
        "the SE of abundance on the grid under model Mt",
        closed.se,
        field="se",
        hint="mr.closed_model takes the histories and the name of the model.",
        slips=[Slip("estimate for SE", closed.n, "That is the abundance. Give its SE.")],
    )
    full = mr.jolly_seber(nights, variance="full").estimate(MIDDLE_NIGHT)
    yield Number(
        "problem2_9.open_se",
        f"the Jolly-Seber SE of abundance on night {MIDDLE_NIGHT}",
        night.se,
        field="se",
        hint="mr.jolly_seber takes histories too. Its table has the SEs in the column n_se.",
        slips=[Slip("estimate for SE", night.n, "That is the abundance. Give its SE.")],
        also=[Also(full.se, "That is Jolly's full SE, which adds the chance of who died.")],
    )
    study = mr.MethodB.from_frame(load("wales-voles"))
    marked = marks_if_closed(study)
    yield Number(
        "problem2_9.schnabel",
        "Schnabel's estimate for the Welsh voles",
        mr.schnabel(study.captured, study.recaptured, marked).n,
        hint="mr.schnabel takes the catches, the recaptures and the marks at large, in that order.",
        also=[
            Also(
                mr.schnabel(study.captured, study.recaptured, marked, plus_one=True).n,
                "That has the +1 for small samples, which hardly matters with so many recaptures.",
            )
        ],
    )


def grid_histories(load: Load) -> mr.Histories:
    grid = load("vole-grid")
    return mr.Histories.from_counts(dict(zip(grid["history"], grid["count"], strict=True)))


def marks_if_closed(study: mr.MethodB) -> np.ndarray:
    """The marks at large before each sample if none ever died or left."""
    added = study.released - study.recaptured
    return added.cumsum() - added


def _other_fits(study: mr.MethodB) -> list[tuple[str, JollySeber, str]]:
    """Fits made with a likely slip: its name, the fit and the advice."""
    return [
        (
            "losses on capture ignored",
            mr.jolly_seber(study.b_table, study.captured),
            "That takes every animal caught as released. Some died in the traps.",
        ),
        (
            "no small-sample correction",
            mr.jolly_seber(study, corrected=False),
            "That leaves out the +1s that correct for small samples.",
        ),
    ]


def _each_figure(fit: JollySeber) -> Iterator[Question]:
    values, others = figures(fit.study), _other_fits(fit.study)
    theirs = mr.jolly_seber(fit.study, denominator="bernard-hansen")
    for i in range(fit.study.occasions):
        sample = i + 1
        for stem, (name, what, hint) in _ESTIMATES.items():
            if (tail := f"{stem}{sample}") not in values:
                continue
            wrong = [Slip(slip, getattr(other, name)[i], why) for slip, other, why in others]
            variant = Also(getattr(theirs, name)[i], "That uses Bernard and Hansen's denominator.")
            yield Number(
                f"problem2_5.{tail}",
                f"{what} sample {sample}",
                values[tail],
                field=name,
                hint=hint,
                tolerance=0.01 if stem == "b" else 0.003,  # a difference magnifies rounding
                slips=[slip for slip in wrong if slip.value != values[tail]],
                also=[variant] if variant.value != values[tail] else [],
            )
        yield from _errors(values, sample)


def _errors(values: dict[str, float], sample: int) -> Iterator[Question]:
    """One sample's SEs and Manly limits."""
    kinds = {
        f"se_{stem}{sample}": (
            f"Jolly's full SE of {what}",
            'mr.jolly_seber takes variance="full".',
        )
        for stem, what in _ERRORS.items()
    }
    kinds[f"se_est_n{sample}"] = ("the SE of abundance at", "Look in the fit's column n_se.")
    for stem, of in (("n", "n"), ("phi", "survival")):
        for side in ("lower", "upper"):
            what = f"Manly's {side} 95% limit for {_ERRORS[stem]}"
            kinds[f"manly_{stem}{sample}.{side}"] = (what, f'A fit has .ci(of="{of}").')
    for tail, (what, hint) in kinds.items():
        if tail not in values:
            continue
        slips = []
        if tail.startswith("se_n"):
            advice = "That is the error of estimation alone, without the chance of who died."
            slips.append(Slip("estimation error only", values[f"se_est_n{sample}"], advice))
        yield Number(
            f"problem2_5.{tail}",
            f"{what} sample {sample}",
            values[tail],
            field="se" if tail.startswith("se") else "low" if tail.endswith("lower") else "high",
            hint=hint,
            slips=slips,
        )


PROBLEMS = {"problem2_5": welsh_voles, "lab8.cjs": likelihood_models, "problem2_9": closed_or_open}
