"""The database as lines of JSON, which SQLite and PostgreSQL both take back.

Rows are read and written through the models as they stood at the database's own migrations, not as they stand in this
release, so a backup can be made before an upgrade and restored after it.
"""

import json
from base64 import b64encode
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from itertools import islice
from typing import IO, Any

from django.apps.registry import Apps
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import AutoField, Model
from django.utils.duration import duration_iso_string

from estimation.errors import InputError

Migrations = Collection[tuple[str, str]]  # the app and name of each

_ROWS_AT_ONCE = 200  # a report's row can hold megabytes
_MADE_BY_MIGRATING = {"django_migrations", "django_content_type", "auth_permission"}


@contextmanager
def snapshot() -> Iterator[None]:
    """Every query inside sees the database as of one moment, and no writer has to wait."""
    sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        # Not `atomic`, which on SQLite takes the writers' lock.
        cursor.execute("BEGIN DEFERRED" if sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """One transaction that may also migrate, for which SQLite must have its foreign keys off beforehand."""
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


def applied_migrations() -> Migrations:
    applied = sorted(MigrationLoader(connection).applied_migrations)
    if not applied:
        raise InputError("there is no site here. Check PULSEPROOF_HOME and DATABASE_URL.")
    if unknown := unknown_migrations(applied):
        raise InputError(f"the database is from a newer Pulseproof (it has {unknown[0]}). Upgrade first.")
    return applied


def unknown_migrations(migrations: Migrations) -> list[str]:
    on_disk = MigrationLoader(None).disk_migrations
    known = {*on_disk, *(old for migration in on_disk.values() for old in migration.replaces)}
    return [f"migration {app}.{name}" for app, name in migrations if (app, name) not in known]


def models_at(migrations: Migrations) -> Apps:
    loader = MigrationLoader(connection)
    return loader.project_state([node for node in migrations if node in loader.graph.nodes]).apps


def tables(apps: Apps) -> dict[str, type[Model]]:
    models = apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


def dump(model: type[Model], target: IO[bytes]) -> None:
    """A line of headings, then a line for each row."""
    columns = [field.attname for field in model._meta.local_concrete_fields]
    target.write(_line({"columns": columns, "last_id": _last_id(model)}))
    rows = model._base_manager.order_by("pk").values_list(*columns)
    page = list(rows[:_ROWS_AT_ONCE])
    while page:
        target.writelines(map(_line, page))
        page = list(rows.filter(pk__gt=page[-1][columns.index(model._meta.pk.attname)])[:_ROWS_AT_ONCE])


def _line(value: object) -> bytes:
    return json.dumps(value, default=_as_text, separators=(",", ":")).encode() + b"\n"


def _as_text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()  # Django's own encoder would drop the microseconds
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _last_id(model: type[Model]) -> int | None:
    """The last id given out. The trail still names deleted records by theirs, so none may be given out again."""
    if not isinstance(model._meta.pk, AutoField):
        return None
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        else:
            query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))"
            cursor.execute(query, [model._meta.db_table, model._meta.pk.column])
        last_id: int = cursor.fetchone()[0] or 0
    return last_id


def refuse_unless_empty() -> None:
    with connection.cursor() as cursor:
        for table in sorted(set(connection.introspection.table_names()) - _MADE_BY_MIGRATING):
            cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
            if cursor.fetchone():
                raise InputError(
                    f"this site already holds data (in the table {table}). "
                    "Restore into a new PULSEPROOF_HOME, or an empty database."
                )


def rebuild_empty(migrations: Migrations) -> Apps:
    """Replace the tables of a site without data by those that these migrations make."""
    ours = {"django_migrations", *tables(models_at(MigrationLoader(connection).applied_migrations))}
    with connection.schema_editor() as editor:
        present = [editor.quote_name(table) for table in connection.introspection.table_names() if table in ours]
        if present and connection.vendor == "postgresql":
            editor.execute(f"LOCK TABLE {', '.join(present)}")
        refuse_unless_empty()  # again, now that nobody else can write
        for table in present:
            editor.execute(editor.sql_delete_table % {"table": table})
    executor = MigrationExecutor(connection)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    plan = [(step, backwards) for step, backwards in everything if (step.app_label, step.name) in migrations]
    apps = executor.migrate([], plan=plan).apps
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            # Migrating has made some foreign keys immediate, but tables are loaded in any order.
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
    return apps


def load(model: type[Model], source: IO[bytes]) -> None:
    """By plain SQL, so that no default, signal or automatic time changes a value."""
    heading, quote = json.loads(source.readline()), connection.ops.quote_name
    by_name: dict[str, Any] = {field.attname: field for field in model._meta.local_concrete_fields}
    fields, table = [by_name[column] for column in heading["columns"]], model._meta.db_table
    columns, places = ", ".join(quote(field.column) for field in fields), ", ".join(["%s"] * len(fields))
    with connection.cursor() as cursor:
        database = cursor.db  # `connection` is a proxy, too slow to go through for every value
        while lines := list(islice(source, _ROWS_AT_ONCE)):
            rows = [
                [
                    field.get_db_prep_save(field.to_python(value), database)
                    for field, value in zip(fields, row, strict=True)
                ]
                for row in map(json.loads, lines)
            ]
            cursor.executemany(f"INSERT INTO {quote(table)} ({columns}) VALUES ({places})", rows)
        if (last_id := heading["last_id"]) and connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last_id])
        elif last_id:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [table, model._meta.pk.column, last_id])
