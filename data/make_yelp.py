"""Writes made-up users in the form of Yelp's user file: python data/make_yelp.py FILE

Activity is heavy-tailed, and drives a user's reviews, votes, elite years and friendships alike.
Most friendships stay within a town. As in Yelp's file, many users have no friends, and some
friends are not users of the file. The defaults give data/yelp_users.json.
"""

import argparse
import base64
import hashlib
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import ujson
from numpy.typing import NDArray

Array = NDArray[Any]
User = dict[str, Any]

GENERATIONS = (2014, 2017, 2018)
VOTES = ("useful", "funny", "cool")
COMPLIMENTS = (
    "hot", "more", "profile", "cute", "list", "note", "plain", "cool", "funny", "writer", "photos",
)  # fmt: skip
LOCAL_SHARE = 0.9  # of friendships
LONER_SHARE = 0.3  # of users; the more active are less often among them
ELITE_SHARE = 0.05
OUTSIDERS_PER_FRIEND = 0.1
LAST_YEAR = 2021


def user_id(seed: int, number: int) -> str:
    digest = hashlib.blake2s(b"%d.%d" % (seed, number), digest_size=16).digest()
    return base64.urlsafe_b64encode(digest).decode()[:22]


def friend_lists(draw: np.random.Generator, activity: Array, friendships: int) -> Iterator[Array]:
    """Both ends of a friendship are drawn by activity. Repeats and loops are drawn again."""
    users = len(activity)
    is_loner = draw.random(users) < 2 * LONER_SHARE / (1 + activity)
    reach = np.cumsum(np.where(is_loner, 0, activity))
    if friendships > np.count_nonzero(~is_loner) ** 2 // 8:
        raise SystemExit(f"{users:,} users are too few for {friendships:,} friendships.")
    town_shares = 1 / np.arange(1, round(users**0.25) + 2)
    borders = np.append(0, np.cumsum(town_shares)) / town_shares.sum() * reach[-1]
    pairs = np.empty(0, np.int64)
    while missing := friendships - len(pairs):
        one = draw.uniform(0, reach[-1], missing)
        town = np.searchsorted(borders[1:-1], one)
        local = draw.uniform(borders[town], borders[town + 1])
        anywhere = draw.uniform(0, reach[-1], missing)
        other = np.where(draw.random(missing) < LOCAL_SHARE, local, anywhere)
        low, high = np.sort(np.searchsorted(reach[:-1], [one, other]), axis=0)
        pairs = np.sort(np.append(pairs, (low * users + high)[low < high]), kind="stable")
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    arcs = np.sort(np.append(pairs, pairs % users * users + pairs // users))
    offsets = np.searchsorted(arcs, np.arange(users + 1) * users)
    return (arcs[start:end] % users for start, end in itertools.pairwise(offsets))


def make_users(users: int, friendships: int, seed: int = 0) -> Iterator[User]:
    """Users in the form of 2017."""
    draw = np.random.default_rng(seed)
    activity = draw.lognormal(0, 1.5, users)
    ids = np.array([user_id(seed, number) for number in range(users)], object)
    outsiders = (user_id(seed, number) for number in itertools.count(users))
    rates = {"review_count": 8.0, "fans": 0.4} | dict.fromkeys(VOTES, 6.0)
    rates |= {f"compliment_{kind}": 0.3 for kind in COMPLIMENTS}
    counts = np.column_stack(
        [draw.poisson(rate * activity * draw.lognormal(0, 0.5, users)) for rate in rates.values()]
    )
    is_elite = activity >= np.quantile(activity, 1 - ELITE_SHARE)
    elite_years = np.where(is_elite, np.minimum(draw.geometric(0.3, users), 12), 0)
    for number, friends in enumerate(friend_lists(draw, activity, friendships)):
        strangers = itertools.islice(outsiders, draw.binomial(len(friends), OUTSIDERS_PER_FRIEND))
        yield {
            "user_id": ids[number],
            "name": f"User {number + 1}",
            "friends": [*ids[friends], *strangers],
            "elite": list(range(LAST_YEAR + 1 - elite_years[number], LAST_YEAR + 1)),
            **dict(zip(rates, counts[number].tolist(), strict=True)),
        }


def in_generation(user: User, generation: int) -> User:
    """The same user, as the file of another year would have it."""
    user = dict(user)
    if generation == 2014:
        user["votes"] = {kind: user.pop(kind) for kind in VOTES}
        compliments = {kind: user.pop(f"compliment_{kind}") for kind in COMPLIMENTS}
        user["compliments"] = {kind: count for kind, count in compliments.items() if count}
    elif generation == 2017:
        user["friends"] = user["friends"] or ["None"]
        user["elite"] = list(map(str, user["elite"])) or ["None"]
    else:
        user["friends"] = ", ".join(user["friends"]) or "None"
        user["elite"] = ",".join(map(str, user["elite"])).replace("2020", "20,20")
    return user


def write_users(path: Path, users: int, friendships: int, generation: int, seed: int = 0) -> None:
    """The file appears only once it is whole."""
    unfinished = path.with_name(f".{path.name}.unfinished")
    made = make_users(users, friendships, seed)
    try:
        with unfinished.open("w", encoding="utf-8") as file:
            file.writelines(ujson.dumps(in_generation(user, generation)) + "\n" for user in made)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--users", type=int, default=150)
    parser.add_argument("--friendships", type=int, default=300)
    parser.add_argument("--generation", type=int, choices=GENERATIONS, default=2018)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    if given.users < 1 or min(given.friendships, given.seed) < 0:
        parser.error("--users must be 1 or more, and --friendships and --seed 0 or more")
    write_users(given.file, given.users, given.friendships, given.generation, given.seed)


if __name__ == "__main__":
    main()
