"""What the words in a table mean: which names are cases, places or dates.

Only a name made wholly of known words is trusted. An unknown word may change the meaning
("cases in hospital"), so it makes the reader of the file ask instead of guess.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


CASES = vocabulary(
    "case cases confirmed positive positives infections notifications "
    "casos cas casi falle faelle fallzahl confirmados confirmes positivi neuinfektionen"
)
AMOUNTS = vocabulary("count counts number num n value values incidence anzahl aantal")
NEW = vocabulary(
    "new newly daily weekly monthly today increase incident "
    "nuevos novos nouveaux nuovi neue neuinfektionen"
)
RUNNING = vocabulary(
    "cumulative cum cumul cumulated accumulated running ytd acumulados acumulado kumuliert"
)
TOTAL = vocabulary("total totals tot sum totale totales gesamt")
FILLERS = AMOUNTS | vocabulary(
    "of no nr de the by on reported report recorded notified lab laboratory covid covid19 19 "
    "specimen publish date day week people persons all"
)
NOT_COUNTS = vocabulary(
    "rate rates per percent percentage pct ratio share avg average mean smoothed rolling moving "
    "ma 100k million 7 14 7day 14day 7d 14d biweekly inzidenz"
)
NOT_CASES = NOT_COUNTS | vocabulary(
    "death deaths dead died deceased fatal fatalities recovered recoveries cured discharged "
    "active current currently hospital hosp hospitalised hospitalized hospitalisations "
    "hospitalizations admissions icu test tests tested vaccinated vaccinations doses "
    "population pop id code fips lat long latitude longitude age year month index"
)
WHOLE = vocabulary(
    "all total totals totale totaal gesamt insgesamt sum subtotal overall both world worldwide "
    "global national nationwide statewide"
)
DATES = vocabulary("date dates day time timestamp week month datum fecha data dia jour tag period")
GROUPS = vocabulary("age ages agegroup sex gender")
PLACES = [  # from the largest kind of place to the smallest
    vocabulary("continent"),
    vocabulary("country countries nation location entity pais pays land stato"),
    vocabulary(
        "province provinces state states region regions territory prefecture canton area place "
        "jurisdiction admin1 subregion provincia regione estado bundesland"
    ),
    vocabulary("county district department admin2 fips landkreis"),
    vocabulary("city town municipality borough"),
]
COUNTRY = 1


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """`text` without its letter case, accents or punctuation, for comparing names."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    letters = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+|[+<>%\ufffd]", letters))


def words(name: str) -> set[str]:
    """The words of a column's name, however they are joined: ``newCases``, ``NEW_CASES``."""
    spaced = plain(re.sub(r"(?<=[a-z])(?=[A-Z0-9])", " ", name))
    spaced = re.sub(r"\bper (day|week)\b", "new", spaced)
    spaced = re.sub(r"\b(to date|so far)\b", "cumulative", spaced)
    spaced = re.sub(r"\b(new|daily|total|cumulative|cum)(?=cases|confirmed)", r"\1 ", spaced)
    return set(spaced.replace("%", "percent").split())


def names_cases(name: str) -> bool:
    """Whether `name` says that it counts cases, and says nothing else."""
    found = words(name)
    known = found <= CASES | NEW | RUNNING | TOTAL | FILLERS
    return known and bool(found & CASES)


def names_whole(label: str) -> bool:
    """Whether `label` stands for everything together, as "Total" and "All ages" do."""
    found = words(label)
    kinds = vocabulary("grand sexes genders groups cases").union(GROUPS, *PLACES)
    return bool(found & WHOLE) and found <= WHOLE | kinds


def place_level(name: str) -> int | None:
    """How small a kind of place a column names (0 for continents), or None for no place."""
    found = words(name)
    if found & (CASES | {"type", "level", "population", "pop"}):
        return None
    return next((level for level, kinds in enumerate(PLACES) if found & kinds), None)


def quoted_list(names: Iterable[object], most: int = 12) -> str:
    """The first few of `names`, quoted, for a message."""
    names = list(names)
    shown = ", ".join(quoted(name) for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


def quoted(cell: object) -> str:
    """A cell as a message shows it: in quotes, and cut short if it is long."""
    text = str(cell)
    return repr(text if len(text) <= 120 else text[:117] + "...")
