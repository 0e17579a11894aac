"""The names in `validation.csv`."""

# The paper's conditions and benchmarks, in its order.
CONDITIONS = [
    OBSERVED := "observed",
    SURVEY := "survey estimated",
    MARGINALS := "marginals estimated",
    BOTH := "both estimated",
    INDEPENDENCE := "independence",
    NATIONAL := "national",
]
# What a population is scored against.
REFERENCES = {
    "sample": "the fitted sample",
    "held-out": "held-out households",
    "truth": "the truth",
}
COLUMNS = [
    "country",
    "family",
    "against",
    "condition",
    "error",
    "relative",
    "regions",
    "households",
    "attributes",
    "surveys",
    "note",
]
# The medians of `relative` in Ton et al. (2024), Technical Validation.
PUBLISHED = {
    "lis": dict(zip(CONDITIONS, [1, 3, 12, 13, 50, 150], strict=True)),
    "dhs": dict(zip(CONDITIONS, [1, 2, 10, 10, 3, 6], strict=True)),
}
