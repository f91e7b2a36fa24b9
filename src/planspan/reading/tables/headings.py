"""What the heading of a column, or the name of a fact, says that its numbers are.

The words are English, German, French, Spanish, Italian, Portuguese, Dutch, Scandinavian, Polish
and Russian, with a few in Chinese and Japanese. They are listed without accents.
"""

import re
import unicodedata
from fractions import Fraction
from typing import Literal, TypeAlias

Measure: TypeAlias = Literal["distance", "time", "speed", "cost"]

_WORD = re.compile(r"[^\W\d_]+|[/$€£¥]")
_INNER_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_TIME_UNITS = {
    Fraction(1, 1000): "ms msec millis millisecond milliseconds millisekunden",
    Fraction(1): "s sec secs second seconds sek sekunde sekunden sekunder sekundy seconde secondes "
    "seconden secondi seg segundo segundos сек секунды секунд 秒",
    Fraction(60): "min mins mn minute minutes minuten minuto minutos minuti minuter minutter "
    "minuty minut мин минуты минут 分 分钟",
    Fraction(3600): "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur uren "
    "timmar timer godz godziny ч часы часов 小时",
    Fraction(86400): "d day days tage jour jours dias giorni dagen dagar dni дни дней",
}
_SECONDS_IN = {word: seconds for seconds, words in _TIME_UNITS.items() for word in words.split()}
_SHORT_LENGTH = re.compile(r"m|met(er|re)s?|metros|metri|ft|feet|yd|yards?")
_LONG_LENGTH = re.compile(
    r"kms?|kilomet\w+|chilometri|quilometros|mi|miles?|mileage|meilen|millas|milles|nmi?|км|公里"
)
_TOTAL = re.compile(r"(grand |sub)?totale?|sum(me|ma)?|gesamt|totaal|average|mean|итого")
_MEASURES: dict[Measure, re.Pattern[str]] = {
    "speed": re.compile(
        r"speed|velocity|mph|kph|kmh|kmph|knots|\w*geschwindigkeit|vitesse|veloci(dad|dade|ta)"
        r"|snelheid|hastighe[td]|predkosc|скорость|速度"
    ),
    "cost": re.compile(
        r"[$€£¥]|costs?|prices?|fares?|tolls?|fees?|eur|euros?|usd|gbp|fuel|lit(er|re)s?|\w*kosten"
        r"|\w*preis|maut|cout|prix|peage|cost[eo]|custo|precio|preco|prezzo|prijs|koszt|стоимость"
    ),
    "time": re.compile(
        r"\w*times?|timings?|\w*duration|dur|eta|tt|elapsed|delay|took|\w*zeit(en)?|\w*dauer|temps|durees?"
        r"|tiempos?|duracion|temp[oi]|durata|duracao|\w*tijd|\w*duur|(res|reise|rejse|k[oø]re?)?tid"
        r"|varighe[td]|czas|время|длительность|\w*(时间|時間|时长)"
    ),
    "distance": re.compile(
        r"\w*distan\w+|dist|\w*lengths?|len|\w*entfernung(en)?|\w*strecke|\w*lange|abstand|longueur"
        r"|longitud|lunghezza|\w*afstand|lengte|avstand|odległosc|dystans|расстояние|\w*(距离|距離)"
    ),
}


def words_of(heading: str) -> list[str]:
    """The words in lower case and without accents.

    >>> words_of("DuréeTrajet_2 (km/h)")
    ['duree', 'trajet', 'km', '/', 'h']
    """
    letters = unicodedata.normalize("NFKD", heading)
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _WORD.findall(_INNER_CAPITAL.sub(" ", plain).lower())


def without_figures(title: str) -> str:
    """`took 3 s` or `at 12:00 h` in a title says nothing about the table's unit."""
    return re.sub(r"\d[\d.,:]*\s*\w*", "", title)


def seconds_in_unit(word: str) -> Fraction | None:
    """The length of the unit of time that this word names."""
    return _SECONDS_IN.get(word)


def time_unit_of(heading: str) -> Fraction | None:
    """The seconds in the unit of time that a heading names. The last one counts: `min time (h)`."""
    words = words_of(heading)
    # Before another word, a lone letter is more likely an article or an initial: `d'arrêt`.
    units = [word for word in words[:-1] if len(word) > 1] + words[-1:]
    return next((_SECONDS_IN[word] for word in reversed(units) if word in _SECONDS_IN), None)


def is_length_unit(word: str) -> bool:
    return bool(_SHORT_LENGTH.fullmatch(word) or _LONG_LENGTH.fullmatch(word))


def short_length_in(heading: str) -> str | None:
    """The unit, if the heading names one as short as metres or feet."""
    return next(filter(_SHORT_LENGTH.fullmatch, words_of(heading)), None)


def is_total(label: str) -> bool:
    """Whether a row with this label sums up the others."""
    return bool(_TOTAL.fullmatch(label.lower().rstrip(":")))


def measures_named(text: str) -> list[Measure]:
    """The measures that the text has a noun for."""
    words = words_of(text)
    return [measure for measure, nouns in _MEASURES.items() if any(map(nouns.fullmatch, words))]


def measure_of(heading: str) -> Measure | None:
    """What the numbers under this heading measure, if it says. A unit outweighs a noun.

    >>> [measure_of(h) for h in ("Fahrzeit", "distance (min)", "min distance", "km/h", "leg")]
    ['time', 'time', 'distance', 'speed', None]
    """
    words, named = words_of(heading), measures_named(heading)
    # `m` is metres or minutes, `d` a distance or days, and `min` before a noun a minimum.
    has_length = any(is_length_unit(word) for word in words if word != "m")
    unit_words = words[1:] if words == ["d"] or (named and words[0] == "min") else words
    has_time = time_unit_of(" ".join(unit_words)) is not None
    if has_time and ("/" in words or "per" in words) and (has_length or "m" in words):
        return "speed"
    if "speed" in named or has_length:
        return next((m for m in named if m in ("speed", "cost")), "distance")
    return "time" if has_time else next(iter(named), None)
