"""The problems that were found in a survey."""

from __future__ import annotations

from ...base.table import Table
from ...base.text import tr
from ...survey.checks import Review, problem_titles
from ..document.parts import Listing, Report, Section


def problems_section(review: Review) -> Section:
    if not review.counts:
        return Section(tr("Problems"), [tr("No problem was found.")])
    titles, problems = problem_titles(), review.problems
    tally = Table(
        {"kind": [titles[kind] for kind in review.counts], "count": list(review.counts.values())}
    )
    listed = problems.plus(
        kind=[titles[kind] for kind in problems.cells("problem")], place=problems.labels("row")
    )
    headings = {
        "place": tr("Row"),
        "station": tr("Station"),
        "kind": tr("Problem"),
        "field": tr("Field"),
        "value": tr("Value"),
        "message": tr("Explanation"),
    }
    return Section(
        tr("Problems"),
        [
            Listing(tally, {"kind": tr("Problem"), "count": tr("Number")}),
            Listing(listed, headings, tr("Each problem, in the order of the stations.")),
        ],
    )


def review_report(review: Review) -> Report:
    facts = {
        tr("Stations checked"): review.station_count,
        tr("Stations with a problem"): review.stations_affected,
        tr("Problems"): len(review.problems),
    }
    methods = [
        tr(
            "A station is far from the rest if its second nearest neighbour is over 50 km away, "
            "and six times further than is usual; or if it is over 200 km from the survey's "
            "centre, and five times further than 70% of the stations. Positions within 10 m are "
            "repeats."
        ),
        tr(
            "A temperature is unusual if it is over 6 °C and five robust standard deviations from "
            "the median, and an effort if it is over twenty times larger or smaller than the "
            "median. Speeds are along the great circle between a vessel's consecutive tows, less "
            "one nautical mile for rounding."
        ),
    ]
    return Report(tr("Survey check"), [facts], [problems_section(review)], methods)
