"""Plain words for what the run's files name by a code."""

from popweave.controls.scheme import JOINT
from popweave.core.attributes import COLUMNS
from popweave.results.names import country_name

# By the column of regions.csv, and for `origin` by that of marginals.parquet.
VALUES = {
    "status": {
        "exact": "met",
        "relaxed": "not all met",
        "unfitted": "none to meet",
        "empty": "empty",
    },
    "seed_origin": {
        "own": "its own survey",
        "donors": "similar countries",
        "stand-in": "open surveys",
        "generated": "tables alone",
    },
    "marginals_origin": {
        "survey": "a survey",
        "published": "published data",
        "inherited": "the regions that it lies in",
        "imputed": "a prediction",
        "grid": "the grid",
    },
}
_SURVEYS = {"worldbank": "the World Bank's synthetic survey"}
_MEASURES = {
    "age_gender": "Age and gender",
    "education": "Schooling",
    "education_gender_gap": "Gender gap in schooling",
    "whipple": "Heaping on round ages",
    "old_heads": "Old people who head a household",
    "regional_children": "Children by region",
    "boys": "Boys among children",
    "young_parents": "Parents who are too young",
    "too_young": "Persons below a least age",
    "schooling_fall": "Falls in schooling with age",
    "household_sizes": "Households by size",
    "largest_template": "The most copied household",
}
_FAMILIES = {"dhs": "countries with wealth tables", "lis": "countries with income tables"}
_METHODS = {"ensemble": "regression", "neighbours": "similar regions"}
_SCALINGS = {"national": "scaled to the true nation", "anchors": "scaled to national statistics"}


def column_title(name: str) -> str:
    """`Gender and age in years` for `GENDER x AGE_YEARS`. A user's own column keeps its name."""
    parts = name.split(JOINT)
    if not all(part in COLUMNS for part in parts):
        return name
    titles = ["Dollars a day" if part == "DOLLARS" else COLUMNS[part].meaning for part in parts]
    return " by ".join([titles[0], *(title[0].lower() + title[1:] for title in titles[1:])])


def survey_title(name: str) -> str:
    """Surveys are named by their country's code, or as the user likes."""
    country = country_name(name) if len(name) == 3 and name.isupper() else name
    return _SURVEYS.get(name, f"the survey of {country}" if country != name else name)


def measure_title(name: str) -> str:
    return _MEASURES.get(name, name.replace("_", " ").capitalize())


def family_title(name: str) -> str:
    return _FAMILIES.get(name, name)


def method_title(name: str) -> str:
    method, _, scaling = name.partition("+")
    return ", ".join(filter(None, [_METHODS.get(method, method), _SCALINGS.get(scaling, scaling)]))
