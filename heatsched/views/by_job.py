"""A solution as a table with one row for each job."""

import numpy as np
import pandas as pd

from heatsched.model.problem import NEVER
from heatsched.views.rows import OWN_COLUMNS, Listing, Window


def by_job(listing: Listing, window: Window) -> pd.DataFrame:
    instance = listing.solution.instance
    jobs, settings = instance.jobs, instance.settings
    runs = np.concatenate([np.empty(0, listing.replay.record), *listing.batches(window)])
    # Copies of a job that takes no time share a number.
    numbers = pd.factorize(np.where(runs["job"] < 0, -1 - np.arange(len(runs)), runs["job"]))[0]
    _, firsts, counts = np.unique(numbers, return_index=True, return_counts=True)
    spans = runs[firsts]
    spans["end"] = runs["end"][len(runs) - 1 - np.unique(numbers[::-1], return_index=True)[1]]
    frame, rows = listing.frame(spans).drop(columns="temperature"), listing.rows_of(spans)

    added: dict[str, object] = {"pauses": counts - 1}
    if jobs.modes:
        added["mode"] = pd.Series(jobs.modes.labels.take(rows).to_list())
    overall = NEVER if settings.deadline == NEVER else settings.deadline * settings.slot
    due = jobs.deadline.map(lambda time: overall if time is None else min(time, overall))
    if any(time != NEVER for time in due.values):
        pairs = zip(due.take(rows).to_list(), spans["end"].tolist(), strict=True)
        added["slack"] = np.array(
            [np.nan if time == NEVER else float(time - end * settings.slot) for time, end in pairs]
        )
    own, theirs = frame.iloc[:, : OWN_COLUMNS - 1], frame.iloc[:, OWN_COLUMNS - 1 :]
    if jobs.modes and jobs.modes.header == "mode":
        theirs = theirs.drop(columns="mode")
    theirs = theirs.rename(columns={name: f"input_{name}" for name in added})
    return pd.concat([own, pd.DataFrame(added), theirs], axis=1)
