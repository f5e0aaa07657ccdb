"""Writes friends.tsv, a made-up network of six circles of friends; people.csv, their nicknames and
teams; mail.csv, half a year of their messages; films.csv, what they have seen; and fees.csv, what
they ask for a recommendation: python data/make_friends.py
"""

import collections
import datetime
import itertools
import random
from collections.abc import Iterable
from pathlib import Path

CIRCLE_SIZES = (60, 45, 35, 25, 20, 15)
BRIDGES = 40
TEAMS = ("Sales", "Support", "Design", "Research", "Finance", "Legal")
LIAISON = 150  # who takes to writing to other teams in April
COLOURS = "Amber Azure Coral Gold Grey Ivory Jade Olive Red Teal"
ANIMALS = (
    "Badger Bear Crane Deer Finch Fox Hare Heron Lark Lynx Mole Moth Newt Otter Owl Seal Stork "
    "Swan Wolf Wren"
)


def friendships(draw: random.Random) -> list[tuple[int, int]]:
    """Each newcomer befriends a popular member of the circle, and then friends of that one."""
    friends: dict[int, set[int]] = {}
    for size in CIRCLE_SIZES:
        first = len(friends) + 1
        friends[first] = set()
        for person in range(first + 1, first + size):
            members = range(first, person)
            (host,) = draw.choices(members, [len(friends[member]) + 1 for member in members])
            known = sorted(friends[host])
            friends[person] = {host, *draw.sample(known, min(len(known), draw.randint(1, 4)))}
            for friend in friends[person]:
                friends[friend].add(person)
    pairs = {(a, b) for a in friends for b in friends[a] if a < b}
    pairs |= {(min(p), max(p)) for p in (draw.sample(sorted(friends), 2) for _ in range(BRIDGES))}
    return [pair if draw.random() < 0.3 else (pair[1], pair[0]) for pair in sorted(pairs)]


def mail(draw: random.Random, pairs: list[tuple[int, int]]) -> list[tuple[int, int, str]]:
    """Friends write to each other, and month by month more often to strangers."""
    messages, people = [], range(1, sum(CIRCLE_SIZES) + 1)
    for month in range(1, 7):
        strangers = [draw.sample(people, 2) for _ in range(10 * month)]
        liaised = [(LIAISON, draw.choice(people)) for _ in range(12 * max(0, month - 3))]
        for pair in [*draw.choices(pairs, k=450), *strangers, *liaised]:
            sender, recipient = draw.sample(pair, 2)
            day = datetime.date(2024, month, draw.randint(1, 28))
            messages += [(sender, recipient, day.isoformat())] * (sender != recipient)
    return sorted(messages, key=lambda message: message[2])


def films(draw: random.Random) -> list[tuple[int, int]]:
    """Each circle has fifteen films of its own taste. Some films are popular everywhere."""
    circles = (circle for circle, size in enumerate(CIRCLE_SIZES) for _ in range(size))
    seen = []
    for person, circle in enumerate(circles, 1):
        appeal = [(12 if n % 6 == circle else 1) / (3 + n // 6) for n in range(90)]
        chosen = draw.choices(range(1, 91), appeal, k=draw.randint(3, 14))
        seen += [(person, film) for film in sorted(set(chosen))]
    return seen


def write(name: str, heading: str, rows: Iterable[Iterable[object]], between: str = ",") -> None:
    lines = [heading, *(between.join(map(str, row)) for row in rows)]
    Path(__file__).with_name(name).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    pairs, draw = friendships(random.Random(1)), random.Random(2)
    write("friends.tsv", "# Undirected graph\nsource\ttarget", pairs, "\t")
    names = list(map(" ".join, itertools.product(COLOURS.split(), ANIMALS.split())))
    random.Random(1).shuffle(names)
    circles = (team for team, size in zip(TEAMS, CIRCLE_SIZES, strict=True) for _ in range(size))
    people = [
        (person, name, team if draw.random() < 0.9 else draw.choice(TEAMS), draw.randint(21, 64))
        for person, (name, team) in enumerate(zip(names, circles, strict=True), 1)
    ]
    write("people.csv", "id,name,team,age", people)
    write("mail.csv", "sender,recipient,sent", mail(draw, pairs))
    write("films.csv", "userId,filmId", films(draw))
    friends = collections.Counter(itertools.chain(*pairs))
    write("fees.csv", "id,fee", [(n, friends[n] * draw.randint(5, 15)) for n in sorted(friends)])
