"""A database and Redis keys that belong to one test or benchmark, on servers that others may be using."""

import os
import uuid
from contextlib import contextmanager
from urllib.parse import urlsplit


def drop_keys(url, prefix):
    import redis

    with redis.Redis.from_url(url) as client:
        for key in client.scan_iter(f"{prefix}*"):
            client.delete(key)


@contextmanager
def scratch_services():
    """The settings for a new site on the servers in DATABASE_URL and REDIS_URL. Without those, none."""
    server, redis_url = os.environ.get("DATABASE_URL"), os.environ.get("REDIS_URL")
    if not (server and redis_url):
        yield {}
        return
    import psycopg

    name = f"pulseproof_test_{uuid.uuid4().hex}"
    with psycopg.connect(server, dbname="postgres", autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            database_url = urlsplit(server)._replace(path=f"/{name}").geturl()
            yield {"DATABASE_URL": database_url, "REDIS_URL": redis_url, "PULSEPROOF_REDIS_PREFIX": f"{name}:"}
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
            drop_keys(redis_url, f"{name}:")
