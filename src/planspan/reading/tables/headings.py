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
_LENGTH_UNITS = (
    r"kms?|kilomet\w+|chilometri|quilometros|mi|miles?|mileage|meilen|millas|milles|nmi?|met(er|re)s?"
    r"|metros|metri|ft|feet|yd|yards?|км|公里"
)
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
        r"\w*times?|\w*duration|dur|eta|tt|elapsed|delay|took|\w*zeit(en)?|\w*dauer|temps|durees?"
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


def seconds_in_unit(word: str) -> Fraction | None:
    """The length of the unit of time that this word names."""
    return _SECONDS_IN.get(word)


def time_unit_of(heading: str) -> Fraction | None:
    """The seconds in the unit of time that a heading names. The last one counts: `min time (h)`."""
    words = words_of(heading)
    # Before another word, a lone letter is more likely an article or an initial: `d'arrêt`.
    units = [word for word in words[:-1] if len(word) > 1] + words[-1:]
    return next((_SECONDS_IN[word] for word in reversed(units) if word in _SECONDS_IN), None)


def measure_of(heading: str) -> Measure | None:
    """What the numbers under this heading measure, if it says. A unit outweighs a noun.

    >>> [measure_of(h) for h in ("Fahrzeit", "distance (min)", "min distance", "km/h", "leg")]
    ['time', 'time', 'distance', 'speed', None]
    """
    words = words_of(heading)
    named = [kind for kind, form in _MEASURES.items() if any(map(form.fullmatch, words))]
    has_length = any(re.fullmatch(_LENGTH_UNITS, word) for word in words)
    if "speed" in named or "cost" in named:
        return named[0]
    if has_length:
        is_rate = ("/" in words or "per" in words) and time_unit_of(heading)
        return "speed" if is_rate else "distance"
    # `min` before a noun is a minimum, and `d` alone is a distance as often as a day.
    is_minimum = named and words[0] == "min"
    if words != ["d"] and time_unit_of(" ".join(words[1:] if is_minimum else words)):
        return "time"
    return named[0] if named else None
