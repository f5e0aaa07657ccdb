import pytest

from data.make_yelp import in_generation, make_users
from tests.influence.oracles import write_users


@pytest.fixture(scope="session")
def users():
    return list(make_users(120, 200, seed=3))


@pytest.fixture(scope="session")
def user_file(users, tmp_path_factory):
    path = tmp_path_factory.mktemp("yelp") / "users.json"
    return write_users(path, (in_generation(user, 2018) for user in users))
