import os
import shutil
from contextlib import ExitStack
from uuid import uuid4

import pytest

from tests.faults.rig import Redis, Site
from tests.scratch import scratch_services


@pytest.fixture(scope="session")
def services():
    """Opens a new database on PostgreSQL where the suite is run on it. `make test-services` picks tests by this."""
    return scratch_services


@pytest.fixture(scope="session")
def migrated_home(tmp_path_factory):
    """A template: an up-to-date SQLite database with nothing in it."""
    site = Site(tmp_path_factory.mktemp("template"))
    assert site.command("migrate").returncode == 0
    return site.home


@pytest.fixture(scope="module")
def one_machine(tmp_path_factory, migrated_home):
    """SQLite, and the queue in a folder."""
    with Site(shutil.copytree(migrated_home, tmp_path_factory.mktemp("one") / "home")) as site:
        site.start("web", "worker", "scheduler")
        yield site


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("redis-server is not on PATH")
    server = Redis(tmp_path_factory.mktemp("redis"))
    yield server
    server.stop()


@pytest.fixture(scope="module")
def many_machines(tmp_path_factory, migrated_home, redis, services):
    """Redis, and PostgreSQL where the suite is run on it."""
    home = shutil.copytree(migrated_home, tmp_path_factory.mktemp("many") / "home")
    with services() as environment, Site(home, **environment | {"REDIS_URL": redis.url}) as site:
        if environment:
            site.ask("migrate")
        site.start("web", "worker", "scheduler")
        yield site


@pytest.fixture
def site(request):
    """The deployment that matches the database on which the suite is run."""
    return request.getfixturevalue("many_machines" if os.environ.get("DATABASE_URL") else "one_machine")


@pytest.fixture
def new_site(tmp_path, services):
    """Makes a site with no tables, on the suite's kind of database."""
    with ExitStack() as stack:
        yield lambda **environment: stack.enter_context(
            Site(tmp_path / uuid4().hex, **stack.enter_context(services()) | environment)
        )


@pytest.fixture
def s3():
    """The settings for a bucket on a local stand-in."""
    import boto3
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    endpoint, bucket = f"http://127.0.0.1:{server.get_host_and_port()[1]}", f"files-{uuid4().hex}"
    keys = {"aws_access_key_id": "test", "aws_secret_access_key": "test"}
    boto3.client("s3", "us-east-1", endpoint_url=endpoint, **keys).create_bucket(Bucket=bucket)
    yield {name.upper(): value for name, value in keys.items()} | {
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "PULSEPROOF_S3_BUCKET": bucket,
        "PULSEPROOF_S3_ENDPOINT": endpoint,
    }
    server.stop()
