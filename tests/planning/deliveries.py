"""Random deliveries in the shipped Logistics domain, with valid plans that interleave them."""

import random


def deliveries(packages, seed, cities=3, trucks=2, airplanes=2, width=4):
    """The problem's text and the plan's steps. At most `width` deliveries are under way at once."""
    chance = random.Random(seed)
    places = [(city, spot) for city in range(cities) for spot in range(3)]
    fleets = {city: [f"truck{city}-{n}" for n in range(trucks)] for city in range(cities)}
    fleets["air"] = [f"plane{n}" for n in range(airplanes)]
    at = {truck: (city, 1) for city in range(cities) for truck in fleets[city]}
    at |= dict.fromkeys(fleets["air"], (0, 0))
    trips = {f"box{n}": (chance.choice(places), chance.choice(places)) for n in range(packages)}

    def name(place):
        return "place{}-{}".format(*place)

    facts = [f"(in-city {name(place)} city{place[0]})" for place in places]
    facts += [f"(airport {name((city, 0))})" for city in range(cities)]
    facts += [f"(truck {truck} city{city})" for city in range(cities) for truck in fleets[city]]
    facts += [f"(airplane {plane})" for plane in fleets["air"]]
    facts += [f"(at {thing} {name(place)})" for thing, place in at.items()]
    facts += [f"(at {box} {name(start)})" for box, (start, _) in trips.items()]
    tasks = " ".join(f"(deliver {box} {name(goal)})" for box, (_, goal) in trips.items())
    problem = "(defproblem random logistics ({}) (:unordered {}))".format("\n".join(facts), tasks)

    steps, waited_for = [], set()

    def leg(box, start, goal, fleet):
        vehicle = chance.choice(fleets[fleet])
        move, kind = ("fly", "airplane") if fleet == "air" else ("drive", "truck")
        for handling, place in (("load", start), ("unload", goal)) if start != goal else ():
            while vehicle in waited_for:
                yield
            if at[vehicle] != place:
                steps.append(f"(!{move}-{kind} {vehicle} {name(at[vehicle])} {name(place)})")
                at[vehicle] = place
                waited_for.add(vehicle)
                yield
                waited_for.remove(vehicle)
            steps.append(f"(!{handling}-{kind} {box} {vehicle} {name(place)})")
            yield

    def deliver(box, start, goal):
        if start[0] == goal[0]:
            yield from leg(box, start, goal, start[0])
        else:
            yield from leg(box, start, (start[0], 0), start[0])
            yield from leg(box, (start[0], 0), (goal[0], 0), "air")
            yield from leg(box, (goal[0], 0), goal, goal[0])

    running = [deliver(box, *trip) for box, trip in trips.items()]
    chance.shuffle(running)
    while running:
        turn = chance.randrange(min(width, len(running)))
        if next(running[turn], "done") == "done":
            del running[turn]
    return problem, steps
