from datetime import UTC, datetime

PASSWORD = "a long test password"
NOON = datetime(2026, 3, 2, 12, tzinfo=UTC)
