"""Any number of different Logistics plans, as JSHOP2 prints them."""

import random
from collections.abc import Iterator

CITIES = 4
PLACES = 3
AIRPLANES = 2


def delivery_plan(packages: int, seed: int) -> str:
    """Packages go between random cities, sharing one truck in each city and the airplanes."""
    steps = list(_steps(packages, random.Random(seed)))
    body = "".join(f"(!{step})\n" for step in steps)
    return f"1 plan(s) were found:\n\nPlan #1:\nPlan cost: {len(steps)}.0\n\n{body}{'-' * 20}\n"


def _steps(packages: int, generator: random.Random) -> Iterator[str]:
    where = {f"truck{city}": f"loc{city}-0" for city in range(CITIES)}
    where |= {f"plane{number}": f"loc{number}-0" for number in range(AIRPLANES)}

    def carry(package: str, vehicle: str, origin: str, destination: str) -> Iterator[str]:
        move, kind = ("drive", "truck") if vehicle.startswith("truck") else ("fly", "airplane")
        for place, handling in ((origin, "load"), (destination, "unload")):
            if where[vehicle] != place:
                yield f"{move}-{kind} {vehicle} {where[vehicle]} {place}"
            where[vehicle] = place
            yield f"{handling}-{kind} {package} {vehicle} {place}"

    for number in range(packages):
        package, plane = f"package{number}", f"plane{generator.randrange(AIRPLANES)}"
        start, end = generator.sample(range(CITIES), 2)
        origin, destination = (f"loc{c}-{generator.randrange(1, PLACES)}" for c in (start, end))
        yield from carry(package, f"truck{start}", origin, f"loc{start}-0")
        yield from carry(package, plane, f"loc{start}-0", f"loc{end}-0")
        yield from carry(package, f"truck{end}", f"loc{end}-0", destination)
