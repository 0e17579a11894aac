"""Which jobs share a submission."""

from graphlib import TopologicalSorter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from popweave.core.errors import InputError
from popweave.workflow.runner.packing import chains_per_submission, pack


@given(st.data())
def test_each_job_is_submitted_once_and_no_submissions_wait_for_each_other(data):
    jobs = range(data.draw(st.integers(1, 14)))
    needs = {job: data.draw(st.sets(st.integers(-1, job - 1), max_size=3)) for job in jobs}
    groups = {job: group for job in jobs if (group := data.draw(st.sampled_from(["", "a", "b"])))}
    submissions = pack(needs, groups, {"a": data.draw(st.integers(1, 4))})
    assert sorted(job for members in submissions for job in members) == sorted(groups)
    assert all(len({groups[job] for job in members}) == 1 for members in submissions)
    first = {job: members[0] for members in submissions for job in members}
    order = TopologicalSorter()
    for job in jobs:
        order.add(
            first.get(job, job), *{first.get(n, n) for n in needs[job]} - {first.get(job, job)}
        )
    order.prepare()  # raises on a cycle


def test_the_stages_of_a_country_stay_together_and_submissions_are_filled_evenly():
    needs = {("fit", n): [] for n in range(7)} | {("write", n): [("fit", n)] for n in range(7)}
    submissions = pack(needs, dict.fromkeys(needs, "small"), {"small": 3})
    assert sorted(map(len, submissions)) == [4, 4, 6]
    assert all(("fit", n) in members for members in submissions for _, n in members)


@pytest.mark.parametrize("text", ["{small: 0}", "{small: many}", "16"])
def test_a_bad_size_is_refused(monkeypatch, text):
    monkeypatch.setenv("POPWEAVE_PACKING", text)
    with pytest.raises(InputError, match="POPWEAVE_PACKING"):
        chains_per_submission()
